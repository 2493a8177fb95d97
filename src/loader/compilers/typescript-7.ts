// TypeScript 7.1 and later, which runs in a process of its own.
import { dirname } from 'node:path';
import type * as FileSystem from 'typescript/fs';
import type * as TypeScript from 'typescript/sync';
import { isDependency } from '../project/files.js';
import {
  ALONE,
  type Compiler,
  type Configuration,
  outputAmong,
  type Program,
  placeOf,
  syntaxError,
} from './compiler.js';
import type { Question } from './inputs.js';

export function typescript7(require: NodeJS.Require, configuration: Configuration): Compiler {
  const { API } = require('typescript/sync') as typeof TypeScript;
  const { serverFS } = require('typescript/fs') as typeof FileSystem;
  const configFileName = placeOf(configuration);
  const cwd = dirname(configFileName);
  let plain: { api: TypeScript.API; options: TypeScript.CompilerOptions } | undefined;

  return {
    program(inputs) {
      const noting =
        (question: Question) =>
        (path: string): typeof serverFS.useOS => {
          inputs.note(question, path);
          return serverFS.useOS;
        };
      const api = new API({
        cwd,
        fs: {
          readFile: noting('content'),
          fileExists: noting('existence'),
          directoryExists: noting('existence'),
          stat: noting('existence'),
          getAccessibleEntries: noting('listing'),
          realpath: noting('target'),
          writeFile: serverFS.noop,
          removeFile: serverFS.noop,
        },
      });
      const { fileNames, options, projectReferences } = api.parseJsonConfigFileContent(configuration, {
        configFileName,
      });
      return programOf(api.createProgram(fileNames, options, { projectReferences }), () => api.close());
    },
    alone(file) {
      if (!plain) {
        const api = new API({ cwd });
        plain = {
          api,
          options: api.parseJsonConfigFileContent({ ...configuration, include: [] }, { configFileName }).options,
        };
      }
      const program = plain.api.createProgram([file], { ...plain.options, ...ALONE });
      return programOf(program, () => program.dispose());
    },
    close() {
      plain?.api.close();
    },
  };
}

function programOf(program: TypeScript.Program, close: () => void): Program {
  return {
    files: () =>
      program
        .getSourceFileNames()
        .filter((file) => !isDependency(file) && !/\.d\.[cm]?ts$/.test(file))
        .filter((file) => !program.getSourceFileMetadata(file)?.isFromExternalLibrary),
    emit(file) {
      const [mistake] = program.getSyntacticDiagnostics(file);
      if (mistake) {
        const before = program.getSourceFile(file)?.text.slice(0, mistake.pos) ?? '';
        throw syntaxError(file, before.split('\n').length, mistake.text);
      }
      const { outputFiles } = program.getJavaScriptEmit([file]);
      return outputAmong(
        file,
        Array.from(outputFiles, ([name, { text }]) => [name, text]),
      );
    },
    close,
  };
}

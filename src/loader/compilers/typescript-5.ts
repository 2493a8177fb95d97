// TypeScript 5 and 6, which run in this process.
import { dirname } from 'node:path';
import type * as TypeScript from 'typescript-5';
import {
  ALONE,
  type Compiler,
  type Configuration,
  outputAmong,
  type Program,
  placeOf,
  syntaxError,
} from './compiler.js';
import type { Inputs, Question } from './inputs.js';

export function typescript5(require: NodeJS.Require, configuration: Configuration): Compiler {
  const ts = require('typescript') as typeof TypeScript;
  const place = placeOf(configuration);
  const parse = (host: TypeScript.ParseConfigHost): TypeScript.ParsedCommandLine =>
    ts.parseJsonConfigFileContent(structuredClone(configuration), host, dirname(place), undefined, place);
  let aloneOptions: TypeScript.CompilerOptions | undefined;

  return {
    program(inputs) {
      const readFile = noting(inputs, 'content', ts.sys.readFile);
      const fileExists = noting(inputs, 'existence', ts.sys.fileExists);
      // The folders are known only once the configuration is read, and must be noted before they are listed.
      const { wildcardDirectories = {} } = parse({ ...ts.sys, readDirectory: () => [] });
      for (const folder of Object.keys(wildcardDirectories)) inputs.noteTree(folder);
      const { fileNames, options, projectReferences } = parse({ ...ts.sys, readFile, fileExists });
      const host = Object.assign(ts.createCompilerHost(options), {
        readFile,
        fileExists,
        directoryExists: noting(inputs, 'existence', ts.sys.directoryExists),
        getDirectories: noting(inputs, 'listing', ts.sys.getDirectories),
        realpath: noting(inputs, 'target', ts.sys.realpath ?? String),
        readDirectory: (...args: Parameters<typeof ts.sys.readDirectory>) => {
          inputs.noteTree(args[0]);
          return ts.sys.readDirectory(...args);
        },
        // As in an editor, a project that is referred to needn't be built.
        useSourceOfProjectReferenceRedirect: () => true,
        jsDocParsingMode: ts.JSDocParsingMode?.ParseForTypeInfo,
      });
      return programOf(ts, ts.createProgram({ rootNames: fileNames, options, projectReferences, host }));
    },
    alone(file) {
      aloneOptions ??= { ...parse({ ...ts.sys, readDirectory: () => [] }).options, ...ALONE };
      return programOf(ts, ts.createProgram([file], aloneOptions));
    },
  };
}

function noting<T>(inputs: Inputs, question: Question, ask: (path: string) => T): (path: string) => T {
  return (path) => {
    inputs.note(question, path);
    return ask(path);
  };
}

function programOf(ts: typeof TypeScript, program: TypeScript.Program): Program {
  return {
    files: () =>
      program
        .getSourceFiles()
        .filter((source) => !program.isSourceFileFromExternalLibrary(source))
        .map(({ fileName }) => fileName),
    emit(file) {
      const source = program.getSourceFile(file) as TypeScript.SourceFile;
      const [mistake] = program.getSyntacticDiagnostics(source);
      if (mistake) {
        const { line } = source.getLineAndCharacterOfPosition(mistake.start);
        throw syntaxError(file, line + 1, ts.flattenDiagnosticMessageText(mistake.messageText, '\n'));
      }
      const written = new Map<string, string>();
      program.emit(source, (name, text) => written.set(name, text));
      return outputAmong(file, written);
    },
    close() {},
  };
}

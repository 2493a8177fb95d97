import { mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { project, repository, run } from '../helpers/project.js';

const folderOf = (name, from = repository) => dirname(createRequire(join(from, 'x')).resolve(`${name}/package.json`));
const COMPILERS = {
  5: folderOf('typescript-5'),
  6: folderOf('typescript', folderOf('@microsoft/api-extractor')),
  7: folderOf('typescript'),
};

/** A project in the folder `app`, with that major version of TypeScript or with none. */
export function withTypeScript(major, files) {
  const inApp = (some) =>
    Object.fromEntries(
      Object.entries(some).map(([path, content]) => [
        `app/${path}`,
        typeof content === 'object' ? JSON.stringify(content) : content,
      ]),
    );
  const outer = project(inApp(files), { without: ['typescript', '.cache'] });
  const cwd = join(outer.folder, 'app');
  mkdirSync(join(cwd, 'node_modules'), { recursive: true });
  if (major) symlinkSync(COMPILERS[major], join(cwd, 'node_modules/typescript'));
  return {
    folder: cwd,
    write: (more) => outer.write(inApp(more)),
    tsc: (...args) => run([join(COMPILERS[major], 'bin/tsc'), ...args], { cwd }),
    node: (...args) => run(args, { cwd }),
    load: (file, options) => run(['--import', 'cucumber-claims/register', file], { cwd, ...options }),
    cucumber: (...args) => run(['../node_modules/@cucumber/cucumber/bin/cucumber.js', ...args], { cwd }),
  };
}

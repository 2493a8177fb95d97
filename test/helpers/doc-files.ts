import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repository, run } from './project.js';
import { exits } from './results.js';

const compilerOptions = {
  strict: true,
  module: 'nodenext',
  types: ['node'],
  noEmit: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

/** The files that a page shows. Each block of code or Gherkin names its file in a comment on its first line. */
export function filesIn(page) {
  const blocks = readFileSync(join(repository, page), 'utf8').matchAll(/^```(?:ts|js|gherkin)\n(.*?)^```/gms);
  return Object.fromEntries(
    Array.from(blocks, ([, code]) => [
      /^(?:\/\/|#) (\S+\.\w+)\n/.exec(code)?.[1] ?? assert.fail(`${page} has a block that no test can run:\n${code}`),
      code,
    ]),
  );
}

/** Under a name of its own, so that the project still runs as the page shows it: with no tsconfig.json. */
export async function compiles(shown) {
  shown.write({ 'types.json': JSON.stringify({ compilerOptions }) });
  const compiler = join(repository, 'node_modules/typescript/bin/tsc');
  exits(await run([compiler, '-p', 'types.json'], { cwd: shown.folder }), 0);
}

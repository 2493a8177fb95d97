import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repository } from './project.js';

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

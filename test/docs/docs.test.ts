import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { it } from 'node:test';
import { filesIn } from '../helpers/doc-files.js';
import { needsDocker } from '../helpers/needs.js';
import { project, repository, run } from '../helpers/project.js';
import { exits, omits } from '../helpers/results.js';

const pages = [
  'README.md',
  ...readdirSync(join(repository, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const compilerOptions = {
  strict: true,
  module: 'nodenext',
  types: ['node'],
  noEmit: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

for (const page of pages) {
  const files = filesIn(page);
  if (Object.keys(files).length === 0) continue;
  // Where no registry can be reached, a local image stands in.
  const local = Object.entries(files).map(([path, code]) => [
    path,
    code.replace('redis:7-alpine', process.env.CLAIMS_REDIS_IMAGE ?? '$&'),
  ]);

  it(
    `the examples in ${page} compile and pass, on top of the README's`,
    page.includes('containers') ? needsDocker() : {},
    async () => {
      const shown = project({
        ...filesIn('README.md'),
        ...Object.fromEntries(local),
        'tsconfig.json': JSON.stringify({ compilerOptions }),
      });
      exits(await run([join(repository, 'node_modules/typescript/bin/tsc')], { cwd: shown.folder }), 0);
      const ran = await shown.cucumber();
      exits(ran, 0);
      omits(ran.output, 'Warnings');
      for (const path of Object.keys(files)) {
        if (path.endsWith('.test.ts'))
          exits(
            await shown.node(['--import', 'cucumber-claims/register', '--test', '--test-reporter=tap', path]),
            0,
            '# pass 2',
          );
        if (path.endsWith('.spec.ts'))
          exits(await shown.node(['node_modules/vitest/vitest.mjs', 'run', path]), 0, '2 passed');
      }
    },
  );
}

it('every page is listed in the README, and every link leads somewhere', () => {
  for (const page of pages) {
    assert.ok(page === 'README.md' || readFileSync(join(repository, 'README.md'), 'utf8').includes(`(${page})`), page);
    for (const [, target] of readFileSync(join(repository, page), 'utf8').matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g)) {
      assert.ok(existsSync(join(repository, dirname(page), target)), `${page} links to ${target}`);
    }
  }
});

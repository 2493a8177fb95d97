// Checks that what was written against the release works, unchanged, on today's build.
// Usage: node scripts/compat.mjs [api] [example] [docs]. With no argument it checks all three.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkOutRelease, RELEASE } from './compat/release.mjs';
import { breaksIn } from './compat/types.mjs';

const CHECKS = { api, example, docs };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CHECKS);
if (!wanted.every((name) => Object.hasOwn(CHECKS, name)))
  throw new Error(`The checks are: ${Object.keys(CHECKS).join(', ')}.`);

const release = checkOutRelease();
for (const name of wanted) {
  const breaks = CHECKS[name]();
  console.log(
    breaks.length > 0 ? `${breaks.join('\n\n')}\n\nBroken since ${RELEASE}: ${name}` : `As in ${RELEASE}: ${name}`,
  );
  if (breaks.length > 0) process.exitCode = 1;
}

/** `npm run api` sees to it that api/ is today's. */
function api() {
  const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);
  const reports = readdirSync(join(release, 'api')).map((name) => [
    name.replace('.api.md', ''),
    { released: read(join(release, 'api', name)), present: read(join(process.env.API_FOLDER ?? 'api', name)) },
  ]);
  const [{ exports }, entries] = [JSON.parse(read('package.json')), [...reports.map(([name]) => name), 'register']];
  const unexported = entries.filter((name) => !exports[name === 'main' ? '.' : `./${name}`]);
  return [
    ...unexported.map((name) => `${name}: package.json no longer exports it.`),
    ...breaksIn(Object.fromEntries(reports)),
  ];
}

function example() {
  const cucumber = 'node_modules/@cucumber/cucumber/bin/cucumber.js';
  const allPass = /^(\d+) scenarios \(\1 passed\)$/m;
  return [
    ...expect(['node_modules/typescript/bin/tsc'], 0),
    ...expect([cucumber], 0, allPass),
    ...expect([cucumber, '--profile', 'memory', '--parallel', '2'], 0, allPass),
    ...expect([cucumber, '--profile', 'bug'], 1, /differs from what was claimed/),
    ...(process.env.CLAIMS_POSTGRES_IMAGE ? expect([cucumber, '--profile', 'containers'], 0, allPass) : []),
    ...expect(['dist/src/cli/main.js', 'check'], 0, /\b0 errors/),
  ];
}

/** By the release's own test of its docs. */
function docs() {
  const test = [
    '--test',
    '--test-reporter=spec',
    '--test-name-pattern=^the examples in',
    'test/end-to-end/docs.test.ts',
  ];
  return expect(['--import', './dist/support/register.js', ...test], 0, /✔ the examples in README/);
}

function expect(args, code, pattern = /(?:)/) {
  const { NODE_TEST_CONTEXT, ...inherited } = process.env;
  const options = { cwd: release, encoding: 'utf8', env: { ...inherited, NO_COLOR: '1' }, maxBuffer: 2 ** 28 };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  if (status === code && pattern.test(stdout + stderr)) return [];
  return [
    `${stdout}${stderr}\nnode ${args.join(' ')} ended with ${status}. It should end with ${code}, and print ${pattern}.`,
  ];
}

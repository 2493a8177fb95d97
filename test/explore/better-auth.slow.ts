import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { needsPostgres, postgresUrl } from '../helpers/needs.js';
import { exampleProject, repository } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { pathsIn } from './helpers.js';

const KNOWN = 'example/better-auth/known';
const known = readdirSync(join(repository, KNOWN));

it('its scenarios pass', async () => exits(await exampleProject().cucumber(['-p', 'auth', '--parallel', '2']), 0));

it('each known finding fails under plain cucumber-js, as a race or as half done', async () => {
  const ran = await exampleProject().cucumber(['-p', 'auth', KNOWN]);
  exits(ran, 1, `${known.length} scenarios (${known.length} failed)`);
  for (const { failures } of ran.scenarios) says(failures[0].message, /never do one at a time|half done/);
});

it('each is shown by a script that does not use the library', needsPostgres(), async () => {
  const ran = await exampleProject().node(['--import', 'tsx', 'example/better-auth/checks/all.ts', postgresUrl]);
  exits(ran, 0, ...known.map((name) => `shown: ${name}`));
  omits(ran.output, 'not shown');
});

it('--races and --faults each find one with no hint, in a file that fails again', async () => {
  const example = exampleProject();
  const ran = await example.cli([
    'explore',
    '-p',
    'auth',
    '--seed',
    '1',
    '--runs',
    '6',
    '--max-acts',
    '6',
    '--races',
    '--faults',
  ]);
  exits(ran, 1, /race\.feature/, /half-done\.feature/);
  const paths = pathsIn(ran);
  const replayed = await example.cucumber(['-p', 'auth', ...paths]);
  assert.deepEqual(
    replayed.scenarios.map(({ status }) => status),
    paths.map(() => 'FAILED'),
    replayed.output,
  );
});

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { exits, omits } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';
import { actsIn, pathsIn } from './helpers.js';

const limitOf = (milliseconds) => `(await import('@cucumber/cucumber')).setDefaultTimeout(${milliseconds});`;
const V8_GIVES_UP = 'FATAL ERROR: Reached heap limit Allocation failed - JavaScript heap out of memory';
const SLIP = actor('I slip', 'if (app.rows.length > 1) app.balance++;', { name: 'Slip' });
const isAlive = (pid) =>
  /^[^Z]/.test(execFileSync('sh', ['-c', `ps -o stat= -p ${pid} || true`], { encoding: 'utf8' }));

describe('what ends or blocks a worker is a finding, and exploring goes on', () => {
  // Only what never ends gets a short limit: a slow machine would turn the others into hangs.
  for (const [what, body, words, { limit = 60_000, env } = {}] of [
    ['an endless loop', 'for (;;);', 'an endless loop?', { limit: 1000 }],
    ['a loop of microtasks', 'for (;;) await 0;', 'an endless loop?', { limit: 1000 }],
    ['a crash', "process.kill(process.pid, 'SIGKILL'); await sleep(500);", 'The process ended'],
    [
      'running out of memory',
      'for (const kept = []; ; ) kept.push(new Array(1e6).fill(1.5));',
      'ran out of memory',
      { env: { NODE_OPTIONS: '--max-old-space-size=200' } },
    ],
    [
      'running out of memory, and then being slow to end, as in a core dump',
      `(await import('node:fs')).writeSync(2, '${V8_GIVES_UP}\\n'); for (;;);`,
      'ran out of memory',
      { limit: 1000 },
    ],
    ['a late error', "setTimeout(() => { throw new Error('too late'); }, 30);", 'too late'],
  ]) {
    it(what, async () => {
      const risk = actor('I risk it', `if (app.balance > 0) { ${body} }`, { name: 'Risk' });
      const made = toDos(limitOf(limit) + SLIP + risk);
      const ran = await made.cli(['explore', '--seed', '1', '--runs', '40', '--max-acts', '8'], { env });
      exits(ran, 1, words, '40 runs', '2 findings');
      assert.deepEqual(pathsIn(ran).sort(), ['reports/explore/risk.feature', 'reports/explore/slip.feature']);
      const acts = actsIn(made.read('reports/explore/risk.feature'));
      assert.deepEqual([acts.length, acts.at(-1)], [2, 'When I risk it'], ran.output);
    });
  }
});

it('Ctrl-C answers during an endless loop, and a killed supervisor leaves no worker', async () => {
  const spin = "(await import('node:fs')).writeSync(1, 'IN ' + process.pid + ' LOOP\\n'); for (;;);";
  const made = toDos(limitOf(600_000) + actor('I spin', spin));
  for (const signal of ['SIGINT', 'SIGKILL']) {
    const ran = await made.cli(['explore', '--time', '10m'], { when: { LOOP: (child) => child.kill(signal) } });
    if (signal === 'SIGINT') assert.match(ran.output, /Interrupted:/);
    const pid = /IN (\d+)/.exec(ran.output)[1];
    for (let tries = 0; tries < 100 && isAlive(pid); tries++) await sleep(100);
    assert.equal(isAlive(pid), false, signal);
  }
});

it("the project's code can neither silence the report nor write into it", async () => {
  const noise = `console.log('NOISE'); console.log = () => {}; process.stdout.write = process.stderr.write = () => true;`;
  const ran = await toDos(noise + SLIP).cli(['explore', '--seed', '1', '--runs', '20']);
  exits(ran, 1, 'NOISE');
  assert.match(ran.stdout, /Finding 1.*slip\.feature/);
  omits(ran.stdout, 'NOISE');
});

import assert from 'node:assert/strict';
import { it } from 'node:test';
import { databaseCode, RESET_SCENARIOS } from './database.js';
import { exits, omits } from './results.js';
import { toDos } from './to-dos.js';

/** What every Postgres engine must do. `leftovers(output)` lists what a run has left behind. */
export function engineTests(engine, leftovers) {
  const env = { CLAIMS_POSTGRES: engine };
  const clean = async (ran) => assert.deepEqual(await leftovers(ran.output), []);

  for (const workers of [0, 2]) {
    it(`migrates once, and resets between scenarios, with ${workers} workers`, async () => {
      const ran = await toDos(databaseCode(), RESET_SCENARIOS).cucumber(['--parallel', String(workers)], { env });
      exits(ran, 0);
      assert.equal(ran.output.match(/MIGRATED/g).length, 1);
      const urls = new Set(ran.scenarios.map(({ notes }) => notes).filter(Boolean));
      assert.equal(urls.size, new Set(ran.scenarios.filter(({ notes }) => notes).map(({ workerId }) => workerId)).size);
      omits([...urls].join(), /:\/\/\w+:[^*]/);
      await clean(ran);
    });
  }

  it('leaves nothing after a failed scenario and a time-out', async () => {
    const ran = await toDos(databaseCode(), {
      fails: ['When SQL select nonsense'],
      slow: ['When I time out'],
    }).cucumber([], { env });
    exits(ran, 1, '2 scenarios (2 failed)');
    omits(ran.output, 'environment is broken');
    await clean(ran);
  });

  it('leaves nothing after a failed start', async () => {
    const code = databaseCode().replace(
      "console.log('MIGRATED');",
      "console.log('PORT ' + new URL(url).port); throw new Error('bad migration ' + url);",
    );
    const ran = await toDos(code, RESET_SCENARIOS).cucumber([], { env });
    exits(ran, 1, 'The environment is broken: Postgres could not be started', 'bad migration', ':***@', '0 scenarios');
    await clean(ran);
  });

  for (const [signal, code, workers] of [
    ['SIGINT', 130, 0],
    ['SIGTERM', 143, 2],
  ]) {
    it(`leaves nothing after ${signal}, with ${workers} workers`, async () => {
      const waiting = toDos(databaseCode(), { waits: ['Given SQL select 1', 'When I wait for a signal'] });
      const ran = await waiting.cucumber(['--parallel', String(workers)], {
        env,
        when: { WAITING: (child) => child.kill(signal) },
      });
      exits(ran, code, `Interrupted by ${signal}`);
      await clean(ran);
    });
  }
}

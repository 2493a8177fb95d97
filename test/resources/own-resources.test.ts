import assert from 'node:assert/strict';
import { it } from 'node:test';
import { exits } from '../helpers/results.js';
import { toDos } from '../helpers/to-dos.js';

it("a user's own resources start once, stop in reverse, and may be degraded or critical", async () => {
  const code = `const resource = (name, health) => ({
      name, health,
      start() { console.log('start ' + name); return { from: name }; },
      connect(shared, { worker }) { console.log('connect ' + shared.from + worker); },
      stop() { console.log('stop ' + name); },
    });
    system({ resources: [
      resource('Mail', { check: () => new Promise(() => {}), timeout: 20, critical: false }),
      resource('Queue', { check: () => !process.env.DOWN, fix: 'Start the queue.' }),
    ] });`;
  const own = toDos(code, { one: ['When I pay in 1'], two: ['When I pay in 1'] });
  const ran = await own.cucumber(['--parallel', '2']);
  exits(
    ran,
    0,
    'Degraded, and the run goes on: Mail is not healthy',
    'no answer within 20 ms',
    'connect Queue0',
    'connect Queue1',
  );
  assert.deepEqual(ran.output.match(/(start|stop) (Mail|Queue)/g), [
    'start Mail',
    'start Queue',
    'stop Queue',
    'stop Mail',
  ]);
  exits(
    await own.cucumber([], { env: { DOWN: '1' } }),
    1,
    'The environment is broken: Queue is not healthy',
    'Fix: Start the queue.',
    'stop Mail',
  );
});

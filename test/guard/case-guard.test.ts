import assert from 'node:assert/strict';
import { it, mock } from 'node:test';
import { UnexpectedError } from '../../src/failures/failure.js';
import { CaseGuard } from '../../src/guard/case-guard.js';
import { sleep } from '../../src/platform/clock.js';

const never = () => new Promise(() => {});
const newGuard = () => new CaseGuard('a case', assert.fail);

it('gives each of several pieces of code its own time limit', async () => {
  const guard = newGuard();
  const ended = [];
  const wait = (name, limit, work) =>
    guard
      .inTime(() => name, limit, work)
      .then(
        () => ended.push(`${name} ended`),
        ({ message }) => ended.push(message),
      );
  await Promise.all([wait('slow', 60, never), wait('quick', 20, never), wait('free', -1, () => sleep(1))]);
  guard.end();
  assert.deepEqual(ended.toSorted(), [
    'free ended',
    'quick did not finish within 20 ms.',
    'slow did not finish within 60 ms.',
  ]);
  assert.match(ended.at(-1), /^slow|^free/);
});

it('a limit beyond what a timer can hold does not ring at once', async () => {
  const guard = newGuard();
  assert.equal(
    await guard.inTime(
      () => 'it',
      2 ** 40,
      () => sleep(20).then(() => 'done'),
    ),
    'done',
  );
  guard.end();
});

it('a stray error ends every wait', async () => {
  const guard = newGuard();
  const waits = [1, 2].map(() => guard.inTime(() => 'it', -1, never));
  guard.stray(new UnexpectedError('astray'), { interrupt: true });
  for (const wait of waits) await assert.rejects(wait, /astray/);
});

it('keeps real time under fake timers', async () => {
  const guard = newGuard();
  mock.timers.enable({ apis: ['setTimeout', 'Date'] });
  try {
    await guard.inTime(
      () => 'it',
      60_000,
      () => sleep(1).then(() => mock.timers.tick(3_600_000)),
    );
    await assert.rejects(
      guard.inTime(() => 'it', 10, never),
      /within 10 ms/,
    );
  } finally {
    mock.timers.reset();
    guard.end();
  }
});

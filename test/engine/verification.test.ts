import assert from 'node:assert/strict';
import { it } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import { Asserts, actor, claim, fails, forget, madeUp, observe, passes, Then } from './in-process.js';

const counter = (name) => claim.value(name, z.int(), { initial: 0 });

it('a check is followed by a verification, so its side effect fails its own line', async () => {
  let taken = 0;
  observe(counter('backlog'), () => taken);
  Then('I peek')(
    class Peek {
      check() {
        taken++;
      }
    },
  );
  await fails('Then I peek', 'after the check Peek', 'backlog');
});

it('a check or an assertor fails on anything falsy but undefined', async () => {
  for (const verdict of [undefined, true, 'fine', false, 0, '', null, Number.NaN]) {
    const judge = verdict || verdict === undefined ? passes : (line) => fails(line, 'does not hold: it returned');
    class Judge {
      check = async () => verdict;
      assert = () => verdict;
    }
    forget();
    Then('it is so')(Judge);
    await judge('Then it is so');
    forget();
    Asserts()(Judge);
    await judge('Then all claims hold');
  }
});

it('every claim is read once the system has settled, also one that has `within` itself', async () => {
  for (const options of [{}, { within: 20 }]) {
    forget();
    // The letter lands on the third look, so that nothing depends on time.
    const office = { looksLeft: Infinity, delivered: 0, fees: 0 };
    const Delivered = counter('deliveries');
    observe(counter('fees'), () => office.fees, options);
    const look = () => (--office.looksLeft > 0 ? office : Object.assign(office, { delivered: 1, fees: 9 })).delivered;
    observe(Delivered, look, { within: 60_000 });
    actor('I post', ({ claims }) => {
      office.looksLeft = 3;
      claims.of(Delivered).set(1);
    });
    await fails('When I post', 'fees');
  }
});

it('nothing is pinned to what the system showed before it had settled', async () => {
  const Job = claim.value('job', z.object({ id: z.int() }), { initial: { id: 0 } });
  const Done = counter('done');
  let looks = -Infinity;
  observe(Job, () => ({ id: Math.max(0, Math.min(++looks, 3)) }), { within: 60_000 });
  observe(Done, () => Number(looks >= 3), { within: 60_000 });
  actor('I start', ({ claims }) => {
    looks = 0;
    claims.of(Job).set({ id: madeUp() });
    claims.of(Done).set(1);
  });
  assert.match((await passes('When I start'))[0], /\(id 0\) → \(id 3\)/);
});

it('observers overlap only if they say that they may, and none is skipped', async () => {
  for (const [sideBySide, most] of [
    [false, 1],
    [true, 9],
  ]) {
    forget();
    const seen = { now: 0, most: 0, reads: 0 };
    const read = async () => {
      seen.most = Math.max(seen.most, ++seen.now);
      await nextTurn();
      seen.now--;
      seen.reads++;
      return 0;
    };
    for (const name of 'ab') observe(counter(name), read);
    for (const name of 'cdefghijkl') observe(counter(name), read, { sideBySide });
    await passes('Then all claims hold');
    assert.deepEqual(seen, { now: 0, most, reads: 24 });
  }
});

it('a failure names how a list differs, whatever the values are', async () => {
  const [a, b] = [
    { id: 1, size: 1 },
    { id: 2, size: 1 },
  ];
  let rows = [];
  const Rows = claim.list('rows', z.object({ id: z.int(), size: z.int() }), {
    key: 'id',
    singular: 'row',
    ordered: true,
    initial: [a, b],
  });
  observe(Rows, () => rows);
  const ways = {
    'missing row': [a],
    'extra row': [a, b, { id: 3 }],
    'repeated row': [a, b, b],
    'field size': [a, { id: 2 }],
    order: [b, a],
  };
  for (const way in ways) {
    rows = ways[way];
    assert.deepEqual((await fails('Then all claims hold')).subjects, [`claim rows: ${way}`]);
  }
});

it("`initial: 'observed'` refuses an observer that gives nothing to compare", async () => {
  const Members = claim.list('members', z.object({ id: z.int(), fullName: z.string() }), {
    key: 'id',
    singular: 'member',
    initial: 'observed',
  });
  observe(Members, () => [{ id: 1, full_name: 'Oda' }]);
  await fails('Then all claims hold', 'TestMistake', 'The observer of the members gave undefined for "full name"');
});

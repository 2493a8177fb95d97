import assert from 'node:assert/strict';
import { it } from 'node:test';
import { expect } from 'expect';
import { z } from 'zod';
import { actor, fails, forget, madeUp, passes, Refusal, Then } from '../engine/in-process.js';
import { declareBank } from './bank.js';

const PAY = 'When "Ann" pays "Bo" 80';

it('a wrong answer fails its own line, and only the fields of `static result` count', async () => {
  const { bank } = declareBank();
  await passes(PAY);
  bank.bug = 'answer';
  const { subjects } = await fails(
    PAY,
    'SystemFailure',
    'wrong answer to Pay',
    'in left:\n  - 20    expected\n  + 80    the answer',
  );
  assert.deepEqual(subjects, ['wrong result of Pay: field left, another number']);
});

it('whatever `expected` gives is what the act must return', async () => {
  const id = madeUp();
  const pairs = [
    [undefined, undefined, true],
    [undefined, 0, false],
    [null, undefined, false],
    [5, '5', false],
    [[1, 2], [2, 1], false],
    [{ a: 1 }, { a: 1, b: 2 }, false],
    [{ id: expect.any(String) }, { id: 'x' }, true],
    [{ id: expect.any(String) }, { id: 1 }, false],
    [[id, id], [7, 7], true],
    [[id, id], [7, 8], false],
    [madeUp(), null, false],
  ];
  for (const [expected, answer, holds] of pairs) {
    forget();
    actor('I ask', { expected: () => expected, act: () => answer });
    await (holds ? passes('When I ask') : fails('When I ask', 'wrong answer'));
  }
});

it('`expected` is taken before the act, so a shared object cannot follow the system', async () => {
  const shared = { count: 1 };
  actor('I count', { expected: () => shared, act: () => Object.assign(shared, { count: 2 }) });
  await fails('When I count', 'wrong answer');
});

it("a mistake in `expected` is the model's, unless the system refuses what it stumbled on", async () => {
  declareBank({ expected: () => ({ lfet: 20 }) });
  await fails(PAY, 'TestMistake', 'with no "left"');
  forget();
  declareBank({ rules: undefined });
  await passes('When "Cy" pays "Bo" 1', 'Then it is refused');
  actor('I ask', { expected: () => undefined.left, act() {} });
  await fails('When I ask', 'TestMistake', 'a mistake in the model');
});

it('the result phrases read text by `static result`', async () => {
  const { Pay } = declareBank();
  Then('20 is left')(
    class Left {
      check({ resultOf }) {
        return resultOf(Pay).left === 20;
      }
    },
  );
  await passes(
    PAY,
    'Then the result has left "20"',
    'And the result is:',
    '| Left |',
    '| 20 |',
    'And the result is:',
    '| left | 20 |',
    'And 20 is left',
  );
  await fails([PAY, 'Then the result has left "50"'], 'SystemFailure', 'The result has left 20, not 50');
  await fails([PAY, 'Then the result has lfet "20"'], 'TestMistake', 'Did you mean "left"?');
  await fails([PAY, 'Then the result has left "much"'], 'TestMistake', 'Allowed');
  await fails('Then the result is "20"', "no actor's line comes before it");
  actor('I am turned away', () => {
    throw new Refusal('no');
  });
  await fails(
    [PAY, 'When I am turned away', 'Then it is refused', 'And the result has left "20"'],
    'There is no result',
  );
});

it("with no schema they read text by the value's own type", async () => {
  let answer: unknown;
  actor('I ask', () => answer);
  const rows = [
    { name: 'a', size: 1, due: null },
    { name: 'b', size: 2, due: new Date('2026-04-03') },
  ];
  const cases = [
    [1200, ['is "1,200"'], ['is "1201"'], ['is "many"']],
    ['007', ['is "007"'], ['is "7"']],
    [true, ['is yes'], ['is no']],
    [undefined, ['is ""'], ['is "0"'], ['has left "1"'], ['is:', '| a |']],
    [['a', 'b'], ['is "a, b"'], ['is "b, a"']],
    [
      ['a', 'b'],
      ['is:', '| a |', '| b |'],
      ['is:', '| b |', '| a |'],
      ['is:', '| a |'],
    ],
    [new Set([1, 2]), ['is:', '| 2 |', '| 1 |'], ['is:', '| 2 |']],
    [[], ['is:', '| name | size |'], ['is:', '| a |'], ['is:', '| name | size |', '| a | 1 |']],
    [{ dueDate: 1, b: 2 }, ['has due date 1'], ['has due date 2'], ['has colour ""']],
    [{ a: 1, b: 2 }, ['is:', '| a | 1 |', '| b | 2 |'], ['is:', '| a | b |', '| 1 | 3 |'], ['is:', '| a | b |']],
    [
      rows,
      ['is:', '| size | due |', '| 1 | |', '| 2 | 3 April 2026 |'],
      ['is:', '| size |', '| 2 |', '| 1 |'],
      ['is:', '| size |', '| 1 |'],
      ['is:', '| colour |', '| |', '| |'],
    ],
  ];
  for (const [value, holding, ...failing] of cases) {
    answer = value;
    const lines = ([words, ...table]) => ['When I ask', `Then the result ${words}`, ...table];
    await passes(...lines(holding));
    for (const wrong of failing) await fails(lines(wrong));
  }
});

it('a list with a schema is checked by its rows', async () => {
  actor('I list', { result: z.array(z.object({ size: z.int() })), act: () => [{ size: 1, secret: 2 }] });
  await passes('When I list', 'Then the result is:', '| size |', '| 1 |');
  await fails(['When I list', 'Then the result is:', '| size |'], 'in the system, but not expected');
  await fails(['When I list', 'Then the result is:', '| secret |', '| 2 |'], 'TestMistake', 'no field "secret"');
});

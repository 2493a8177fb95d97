import 'reflect-metadata';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { inject } from 'tsyringe';
import { actors } from '../../src/actors/registry.js';
import { rulingOf } from '../../src/engine/acting.js';
import { actor, fails, forget, must, openRun, passes, system, When } from '../engine/in-process.js';
import { declareBank } from './bank.js';

const [FAIR, TOO_MUCH] = ['When "Ann" pays "Bo" 80', 'When "Ann" pays "Bo" 180'];

it('a sound system passes, and its right refusals must still be acknowledged', async () => {
  declareBank();
  await passes(FAIR, TOO_MUCH, 'Then it is refused', TOO_MUCH, 'Then it is refused with "not enough"');
  await fails(TOO_MUCH, 'say so on the next line');
});

it('a wrong acceptance fails its own line, and names the rule and its place', async () => {
  declareBank().bank.bug = 'overdraft';
  const { message, subjects, name } = await fails(TOO_MUCH);
  assert.equal(name, 'SystemFailure');
  assert.equal(
    message.replace(/bank\.ts:\d+/, 'bank.ts'),
    `When "Ann" pays "Bo" 180    a.feature:1

The system accepted this, but it should have refused. Broken rule:
  the payer has the money    (test/model/bank.ts)`,
  );
  assert.deepEqual(subjects, ['rule the payer has the money: wrongly accepted']);
});

it('a refusal that no rule explains fails, unless the system may refuse', async () => {
  declareBank().bank.bug = 'closed';
  await fails(FAIR, 'SystemFailure', 'should have accepted: no rule of Pay', 'the bank is closed');
  await passes('When "Ann" pays "Bo" 13', 'Then it is refused');
  // A broken rule still wants its own reason.
  await fails('When "Bo" pays "Ann" 13', 'the wrong reason');
  forget();
  declareBank();
  await passes('When "Ann" pays "Bo" 13');
});

it('the reason must fit one of the broken rules', async () => {
  declareBank().bank.bug = 'reason';
  const { subjects } = await fails(TOO_MUCH, 'the wrong reason: try later', 'should match /not enough/');
  assert.deepEqual(subjects, ['rule the payer has the money: wrong reason']);
  await passes('When "Ann" pays "Cy" 180', 'Then it is refused');
});

it('rules can be asked without acting, and tell all that are broken', async () => {
  const { bank, Pay } = declareBank();
  const run = await openRun();
  const ask = (from, to, amount) => {
    const { reached, broken } = rulingOf(run.scope, actors.get(Pay), { from, to, amount });
    return [reached.length, ...broken.map(({ rule }) => rule.name)];
  };
  assert.deepEqual(ask('Ann', 'Bo', 1), [3]);
  assert.deepEqual(ask('Ann', 'Cy', 101), [3, 'both have accounts', 'the payer has the money']);
  // The error after the first broken rule only ends the rules.
  assert.deepEqual(ask('Cy', 'Bo', 1), [1, 'both have accounts']);
  assert.equal(bank.sent, 0);
  await run.close();
});

it('a mistake in the rules is told apart from a fault of the system, and nothing is sent', async () => {
  const mistakes = [
    [() => undefined.balance, 'a mistake in the model'],
    [async () => must(false, 'late'), 'must be synchronous'],
    [() => must(Promise.resolve(false), 'promised'), 'always true'],
    [() => must(() => false, 'uncalled'), 'always true'],
    [() => must(true), 'needs a name'],
    [() => must(false, 'blank', ''), 'as its reason'],
    [() => false, 'State each rule with must()'],
  ];
  for (const [rules, text] of mistakes) {
    forget();
    const { bank } = declareBank({ rules });
    await fails(FAIR, 'TestMistake', text);
    assert.equal(bank.sent, 0);
  }
  forget();
  const { Accounts } = declareBank({ rules: ({ claims }) => claims.of(Accounts).remove('Bo') });
  await fails(FAIR, 'TestMistake', 'written outside an act');
});

it('must() is an error outside rules', async () => {
  declareBank({ expected: () => must(true, 'misplaced') });
  actor('I try', () => must(true, 'misplaced'));
  await fails('When I try', 'TestMistake', 'works only inside');
  await fails(FAIR, 'TestMistake', 'works only inside');
});

it('a field named rules or expected that holds a service is left alone', async () => {
  system({
    services(container) {
      container.register('Rules', { useValue: () => assert.fail('called') });
      container.register('Expected', { useValue: { total: 1 } });
    },
  });
  class Use {
    static result = 'none';
    constructor(rules, expected) {
      Object.assign(this, { rules, expected });
    }
    act() {}
  }
  inject('Rules')(Use, undefined, 0);
  inject('Expected')(Use, undefined, 1);
  When('I use them')(Use);
  await passes('When I use them');
});

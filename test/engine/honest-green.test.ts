import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { config } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

const ADD = 'Given I add the to-do "Buy milk"';

describe('the rules that keep green honest', () => {
  it('1: verifies before the first act, and after every act', async () => {
    const ran = await toDos(
      `${actor('I tidy up', 'app.rows.shift();')}
       ${actor('I put it back', "app.rows.push({ name: 'Buy milk', state: 'Next' });")}
       system({ tag: '@dirty', services(container) { container.resolve(App).balance = 3; } });`,
      { 'side effect': [ADD, 'When I tidy up', 'And I put it back', 'Then there is 1 to-do'], '@dirty start': [ADD] },
    ).cucumber();
    exits(ran, 1);
    const message = ran.failed('side effect', 'I tidy up');
    assert.equal(
      message.replace(/Made\d+ \(acceptance\/more.ts:\d+\)/, 'Tidy').trim(),
      `SystemFailure: When I tidy up    features/a.feature:4

The system differs from what was claimed after Tidy.

to-dos, which this step did not claim to change:
    | name     | state |
  - | Buy milk | Next  |    claimed, but missing from the system

Last claimed by: Given I add the to-do "Buy milk"    features/a.feature:3`,
    );
    ran.failed('start', 'I add the to-do "Buy milk"', 'Dirty start', '- 0    claimed', '+ 3    in the system');
  });

  it('2: reports every claim that differs, and an observer that throws hides none', async () => {
    const ran = await toDos(
      `${actor('I wreck it', "app.rows[0].state = 'Done'; app.balance = 9; app.wrecked = true;")}
       @Asserts() class Intact { constructor(private app: App) {} assert() { expect(this.app.wrecked).toBeUndefined(); } }
       @Observes(ToDos) class Other { constructor(private app: App) {} observe() { if (this.app.wrecked) throw new Error('no list'); return this.app.rows; } }`,
      { wreck: [ADD, 'When I wreck it'] },
    ).cucumber();
    exits(ran, 1);
    ran.failed(
      'wreck',
      'I wreck it',
      'differs in state',
      'balance, which this step',
      /The rule Intact .* does not hold/,
      /observer Other .* failed/,
      'no list',
    );
  });

  it('3: refuses a claim that is written or checked with nothing to verify it', async () => {
    const ran = await toDos(
      `const Mood = claim.value('mood', z.string(), { initial: 'calm' });
       const Ruled = claim.value('total', z.number(), { initial: 0 });
       @Asserts(Ruled) class Total { constructor(private app: App) {} assert({ claims }) { return claims.of(Ruled).get() === (this.app.total ?? 0); } }
       ${actor('I cheer', "claims.of(Mood).set('glad');")}
       ${actor('I count', 'app.total = 1; claims.of(Ruled).set(1);')}
       @Then('all is calm') class Calm { check({ state }) { try { state.of(Mood); } catch {} } }`,
      {
        written: ['When I cheer'],
        'built-in': ['Then the mood is calm'],
        swallowed: ['Then all is calm'],
        asserted: ['When I count', 'Then the total is 1'],
      },
    ).cucumber();
    exits(ran, 1);
    ran.failed('written', 'I cheer', 'The claim "mood"', 'no observer or assertor');
    ran.failed('built-in', 'the mood is calm', 'no observer or assertor');
    ran.failed('swallowed', 'all is calm', 'no observer or assertor');
    ran.passed('asserted');
  });

  it('4: holds copies, so a shared object cannot make a claim follow the system', async () => {
    const ran = await toDos(
      `${actor('I share a row', "const row = { name: 'x', state: 'Next' }; app.rows.push(row); claims.of(ToDos).add(row); row.state = 'Done';")}
       ${actor('I edit what I read', "app.rows[0].state = 'Done'; claims.of(ToDos).get('Buy milk').state = 'Done'; claims.of(ToDos).all()[0].state = 'Done';")}
       @Then('I scribble') class Scribble { check({ state }) { state.of(ToDos)[0].state = 'Done'; } }`,
      {
        claimed: ['When I share a row'],
        read: [ADD, 'When I edit what I read'],
        checked: [ADD, 'Then I scribble', 'And all claims hold'],
      },
    ).cucumber();
    exits(ran, 1);
    ran.failed('claimed', 'I share a row', 'differs in state');
    ran.failed('read', 'I edit what I read', 'differs in state');
    ran.passed('checked');
  });

  it('5: blames a late write on its own scenario, or else on the run', async () => {
    const late = toDos(
      `let release; const gate = () => new Promise((resolve) => { release = resolve; });
       ${actor('I forget to await', 'gate().then(() => claims.of(Balance).set(0)).catch(() => {});')}
       ${actor('I overrun', "await new Promise((resolve) => act.signal.addEventListener('abort', resolve)); claims.of(Balance).set(0);", { options: '{ timeout: 20 }' })}
       ${actor('time passes', 'release(); await sleep(5);')}
       ${actor('I set a timer', 'setTimeout(() => claims.of(Balance).set(0), 100);')}
       @Asserts() class Sneaky { constructor(private app: App) {} assert({ claims }) { if (this.app.balance === 7) try { claims.of(Balance).set(7); } catch {} } }`,
      {
        own: ['When I forget to await', 'And time passes'],
        overrun: ['When I overrun'],
        assertor: ['When I pay in 7'],
        '@run culprit': ['When I forget to await'],
        '@run innocent': ['When time passes'],
        '@timer last': ['When I set a timer'],
      },
    );
    const ran = await late.cucumber(['-t', 'not @run and not @timer']);
    ran.failed(
      'own',
      'time passes',
      'wrote the claim "balance" when it had already finished',
      'It came from: When I forget to await',
    );
    ran.failed('overrun', 'I overrun', 'did not finish within 20 ms');
    says(ran.output, 'It came from: When I overrun');
    ran.failed('assertor', 'I pay in 7', 'was written outside an act');

    for (const flags of [[], ['--parallel', '1']]) {
      const afterwards = await late.cucumber(['-t', '@run', ...flags]);
      exits(afterwards, 1, 'After "culprit" had ended');
      afterwards.passed('innocent');
      exits(await late.cucumber(['-t', '@timer', ...flags]), 1, 'It came from: When I set a timer');
      assert.equal(afterwards.all('testRunFinished')[0].success, false);
    }
  });

  it('6: undoes and verifies a refused act, which the next line must acknowledge', async () => {
    const ran = await toDos(
      `${actor('I claim first', "claims.of(ToDos).add({ name: 'Buy milk', state: 'Done' }); claims.of(Balance).set(5); throw new Refusal('no');")}
       ${actor('I half do it', "app.balance = 5; claims.of(Balance).set(5); throw new Refusal('no');")}
       ${actor('I crash', 'app.nothing.here;')}
       ${actor('I force it', "claims.of(ToDos).add({ name: 'Buy milk', state: 'Next' });")}
       system({ tag: '@lax', refusals: () => true });`,
      {
        undone: [
          ADD,
          'When I claim first',
          'Then it is refused',
          'And it is refused with "no"',
          'And the balance is 0',
        ],
        changed: ['When I half do it', 'Then it is refused'],
        unacknowledged: [ADD, 'When I add the to-do "Buy milk" as Done', 'Then there is 1 to-do', 'And it is refused'],
        last: [ADD, 'When I add the to-do "Buy milk" as Done'],
        accepted: [ADD, 'Then it is refused'],
        stale: [ADD, ADD, 'Then it is refused', 'When I pay in 1', 'Then it is refused'],
        reason: [ADD, ADD, 'Then it is refused with "too long"'],
        row: ['When I add these to-dos:', '| name |', '| a |', '| a |', '| b |', 'Then it is refused'],
        '@lax bug': ['When I crash', 'Then it is refused'],
        forced: [ADD, 'When I force it'],
        either: [ADD, 'Then it may be refused', `When${ADD.slice(5)}`, 'Then it may be refused'],
      },
    ).cucumber();
    exits(ran, 1);
    ran.passed('undone');
    ran.failed('changed', 'I half do it', 'A refused act must change nothing');
    ran.failed('unacknowledged', 'I add the to-do "Buy milk" as Done', 'already exists', 'Then it is refused');
    ran.failed('last', 'I add the to-do "Buy milk" as Done', 'The system refused AddToDo');
    ran.failed('accepted', 'it is refused', 'the system accepted it');
    ran.failed('stale', 'it is refused', 'the system accepted it');
    ran.failed('reason', 'it is refused with "too long"', 'The reason was: "Buy milk" already exists');
    ran.failed('row', 'I add these to-dos:', 'row 2 of 3', "Only a table's last row");
    omits(ran.failed('bug', 'I crash', 'TypeError', 'acceptance/more.ts'), 'node_modules', 'dist/');
    ran.failed('forced', 'I force it', 'is there already');
    ran.passed('either');
  });

  it('7: fails a check or an assertor that returns false', async () => {
    const ran = await toDos(
      `@Then('it is sunny') class Sunny { check() { return false; } }
       @Then('it is warm') class Warm { async check() { return false; } }
       @Asserts() class Small { constructor(private app: App) {} async assert() { return this.app.balance < 10; } }`,
      { sync: ['Then it is sunny'], async: ['Then it is warm'], rule: ['When I pay in 9', 'And I pay in 1'] },
    ).cucumber();
    exits(ran, 1);
    ran.failed('sync', 'it is sunny', 'returned false');
    ran.failed('async', 'it is warm', 'returned false');
    ran.failed('rule', 'I pay in 1', 'The rule Small', 'returned false');
  });

  it('8: fails a run that executes no scenario', async () => {
    const one = toDos("import { Before } from '@cucumber/cucumber'; Before('@off', () => 'skipped');", {
      one: [ADD],
      '@off two': [ADD],
    });
    exits(await one.cucumber(['-t', '@typo']), 1, 'No scenario was executed');
    exits(await one.cucumber(['-t', '@off']), 1, 'No scenario was executed');
    exits(await one.cucumber(['-t', '@typo', '--shard', '1/3']), 1, 'No scenario was executed');
    exits(await one.cucumber(['--shard', '3/3']), 0);
    exits(
      await one.cucumber(['features/a.feature', 'features/typo.feature']),
      1,
      'features/typo.feature:1:1',
      'no such file',
    );
    exits(await toDos('').cucumber(), 1, 'No scenario was executed');
    exits(await toDos('', undefined, { 'cucumber.cjs': config({ claims: { allowEmpty: true } }) }).cucumber(), 0);
  });

  it('9: gives each attempt its own instances, one of each class', async () => {
    const ran = await toDos(
      `@singleton() class Counter { count = 0; }
       class Plain { count = 0; }
       globalContainer.register('Plugin', { useValue: 'global' });
       system({ services(container) {
         container.register('Plugin', { useValue: 'local' });
         container.register('Made', { useFactory: () => ({ count: 0 }) });
         container.register('Alias', { useClass: Plain });
       } });
       const Count = claim.value('count', z.string(), { initial: '0 0 0' });
       let attempts = 0;
       @When('I count') class CountUp {
         constructor(private a: Counter, private b: Plain, @inject('Made') private c, @injectAll('Plugin') private all) {}
         act({ claims }) { this.a.count++; this.b.count++; this.c.count++; claims.of(Count).set('1 1 1'); expect(this.all).toEqual(['global', 'local']); }
       }
       @Observes(Count) class Counted {
         constructor(private a: Counter, @inject('Alias') private b, @inject('Made') private c) {}
         observe() { return [this.a.count, this.b.count, this.c.count].join(' '); }
       }
       @Then('it works the second time') class Flaky { check() { return ++attempts > 1; } }`,
      {
        first: ['When I count', 'Then it works the second time'],
        second: ['When I count'],
        leaning: ['Then the count is "1 1 1"'],
      },
    ).cucumber(['--retry', '1']);
    exits(ran, 1);
    assert.equal(ran.scenarios.filter(({ name }) => name === 'first').length, 2);
    ran.passed('first');
    ran.passed('second');
    ran.failed('leaning', 'the count is "1 1 1"', 'is "0 0 0"');
  });

  it('10: always tears down, and disposes once, in reverse, past any error', async () => {
    const ran = await toDos(
      `const events = []; process.on('exit', () => console.log('EVENTS ' + events.join()));
       class First { async dispose() { events.push('first'); } }
       @injectable() class Second { constructor(first: First, @inject('Made') made) {} async dispose() { await sleep(10); events.push('second'); throw new Error('cannot close'); } }
       system({ services(container) { container.register('Made', { useFactory: () => ({ [Symbol.dispose]() { events.push('made'); } }) }); } });
       @When('I break') class Break { constructor(second: Second, again: First) {} act() { throw new Error('the first failure'); } }
       @TearDown() class Early { tearDown() { events.push('early'); } }
       @TearDown() class Late { tearDown() { events.push('late'); throw new Error('cannot tear down'); } }`,
      { broken: ['When I break'], '@fine fine': [ADD] },
    ).cucumber();
    exits(ran, 1, 'EVENTS late,early,second,made,first,late,early\n');
    ran.failed('broken', 'I break', 'the first failure');
    says(ran.scenario('broken').failures[1].message, 'cannot tear down', 'Disposing Second', 'cannot close');
    ran.failed('fine', undefined, 'cannot tear down');
  });
});

import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { exits, omits, says } from '../helpers/results.js';
import { actor, feature, toDos } from '../helpers/to-dos.js';

const SEGMENTS = `Feature: Segments
  Background:
    Given I pay in 1000
  @segment
  Scenario: "<project>" is under way with <money>
    Given I add these to-dos:
      | name           |
      | Plan <project> |
    And I start "<project>"
    And I pay in <money>
    Then the balance is <money>
  @segment
  Scenario: I start "<name>"
    When I add the to-do "Start <name>"
  @segment
  Scenario: it is a duplicate
    Then it is refused with "already exists"
  Scenario: An ordinary one
    Then the balance is 1000
`;

describe('segments', () => {
  const calling = toDos(
    actor('I use its result', "act.log('length ' + act.resultOf(AddToDo));"),
    {
      called: [
        'Given "The \\"<money>\\" $&" is under way with 5',
        'When I use its result',
        'Then the to-do "Start The \\"<money>\\" $&" has state "Next"',
      ],
      refused: ['Given I start "a"', 'When I start "a"', 'Then it is a duplicate'],
      '@bad inner': ['Given I add the to-do "Start a"', 'When "a" is under way with 5'],
      '@bad no result': ['When I use its result'],
    },
    { 'features/deep/segments.feature': Buffer.from(`\ufeff${SEGMENTS}`, 'utf16le') },
  );

  it('nest, take values as text, and are neither run nor counted', async () => {
    const ran = await calling.cucumber(['-t', 'not @bad']);
    exits(ran, 0, '3 scenarios (3 passed)');
    says(
      ran.scenario('called').notes,
      'Given I add these to-dos:\n  + to-do "Plan The "<money>" $&"',
      '\n  When I add the to-do "Start The',
      'Then the balance is 5',
      'length 22',
    );
  });

  it('are found when one line runs, in a worker', async () => {
    exits(await calling.cucumber(['features/a.feature:2', '--parallel', '2']), 0, '1 scenario (1 passed)');
  });

  it('name the inner line of a failure, and the lines that called it', async () => {
    const ran = await calling.cucumber(['-t', '@bad']);
    ran.failed(
      'inner',
      '"a" is under way with 5',
      'When I add the to-do "Start a"    features/deep/segments.feature:14\n  called by: And I start "a"    features/deep/segments.feature:9\n  called by: When "a" is under way with 5    features/a.feature:13',
    );
    ran.failed('no result', 'I use its result', 'AddToDo, which has not acted yet');
  });

  it('take no place in a shard', async () => {
    const sharded = toDos('', {
      '@segment x': ['When I pay in 1'],
      one: ['When x'],
      '@segment y': ['When I pay in 1'],
      two: ['When y'],
    });
    for (const [shard, name] of [
      ['1/2', 'one'],
      ['2/2', 'two'],
    ]) {
      assert.deepEqual(
        (await sharded.cucumber(['--shard', shard])).scenarios.map((scenario) => scenario.name),
        [name],
      );
    }
  });

  it('have all their faults listed before any act', async () => {
    const doubling = Object.fromEntries(
      Array.from({ length: 30 }, (_, n) => [
        `@segment level ${n}`,
        n ? [`When level ${n - 1}`, `And level ${n - 1}`] : ['When I pay in 1'],
      ]),
    );
    const ran = await toDos(
      actor('I speak', "console.log('ACTED');"),
      {
        first: ['When I speak', 'And I hop 3'],
        '@segment ping': ['When pong'],
        '@segment pong': ['When ping'],
        '@segment twin "<a>"': ['When I speak'],
        '@segment twin "<b>"': ['When I speak'],
        '@segment I pay in <sum>': ['When I speak'],
        '@segment I hop <n>': ['When I jump <n> times'],
        '@segment unused': ['When I add the todo "a"'],
      },
      { 'features/b.feature': feature(doubling).replaceAll('I pay in 1', 'I speak') },
    ).cucumber();
    exits(
      ran,
      1,
      'cycle: ping → pong → ping',
      'same phrase as another segment',
      'same phrase as the actor "I pay in {word}"',
    );
    says(
      ran.output,
      /No phrase matches: When I jump 3 times[\s\S]*?called by: And I hop 3/,
      'The nearest is: I add the to-do {string}',
      'grows past 10000 lines',
    );
    omits(ran.output, 'ACTED');
  });
});

import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { z } from 'zod';
import { vocabularyOf } from '../../src/suite/vocabulary.js';
import { bookOf, ofSeverity, read, running, stepsOf, stockPickles } from '../helpers/reading.js';
import { says } from '../helpers/results.js';

const scenario = (...lines) => `Feature: F\n  Scenario: S\n${lines.map((line) => `    ${line}\n`).join('')}`;
const readerOf = (phrases) => {
  const vocabulary = vocabularyOf(bookOf(phrases));
  return (text, options) => read(text, { vocabulary, ...options });
};
const errorsIn = (file) => ofSeverity(file, 'error').join('\n');

describe('a file that stock cucumber-js accepts', () => {
  const oneOf = (...lines) => fc.constantFrom(...lines.map((line) => [line].flat()));
  const some = (lines, minLength, maxLength) => fc.array(lines, { minLength, maxLength }).map((parts) => parts.flat());
  const inTurn = (...parts) => fc.tuple(...parts).map((lines) => lines.flat());
  const prose = some(
    oneOf(
      'Prose.',
      'And I log in',
      'given I log in',
      'I log in',
      'When in doubt',
      'scenario 2: T',
      '## Scenario: T',
      'Background',
      '• Given I log in',
      '| a | b',
      '```',
      '\u200b',
      '## When I log in',
    ),
    0,
    2,
  );
  const table = some(
    oneOf(
      '| a | b |',
      '| | |',
      '| --- | --- |',
      '|:-:|--:|',
      '| “x”. | 1 |',
      '|a||',
      '| a | b | c',
      '| 1\r | 2 | # note',
    ),
    1,
    4,
  );
  const extras = fc.oneof(
    fc.constant([]),
    table,
    oneOf(
      ['||a||b||', '||1||2||'],
      ['| a | b', '| 1 | 2'],
      ['"""', 'given  “x”\r<A>', '| a', '"""'],
      '## Scenario: off',
    ),
  );
  const step = inTurn(
    oneOf('Given I log in', 'When I type <a>', 'And I type <A>.', '* I type “x”', 'Then I type  x!'),
    extras,
  );
  const block = inTurn(
    oneOf([], '@a, @b', '@a'),
    oneOf('Scenario: S', 'Scenario Outline: <a>'),
    prose,
    some(step, 0, 2),
    fc.oneof(fc.constant([]), inTurn(oneOf('Examples:'), fc.oneof(fc.constant([]), prose), table)),
  );
  const files = inTurn(oneOf('Feature: F'), fc.oneof(fc.constant([]), prose), some(block, 1, 2))
    .map((lines) => lines.join('\n'))
    .filter((text) => stockPickles(text) !== undefined);
  const runs = { seed: 10, numRuns: Number(process.env.PROPERTY_RUNS ?? 700) };
  const plainReaders = [[/^(.*)$/], ['I log in', 'I type {}', 'in doubt']].map((plain) => readerOf({ plain }));

  it('gives its pickles to plain steps, before and after --fix, and any error names the option', () => {
    let withoutErrors = 0;
    const property = fc.property(files, fc.constantFrom(...plainReaders), (text, readWith) => {
      const [file, stock] = [readWith(text), stepsOf(stockPickles(text))];
      assert.deepEqual(running(file), stock);
      assert.deepEqual(stepsOf(stockPickles(file.text)), stock);
      if (errorsIn(file)) says(errorsIn(file), "files: 'as-written'");
      else withoutErrors++;

      const asWritten = readWith(text, { asWritten: true });
      assert.deepEqual([asWritten.text, asWritten.findings, running(asWritten)], [text, [], stock]);
    });
    fc.assert(property, runs);
    assert.ok(withoutErrors > runs.numRuns / 20, `only ${withoutErrors} files had no error`);
  });

  it("keeps every example and every row of a table when its steps are actors' too", () => {
    const readWith = readerOf({ own: ['I log in', ['I type {}', { text: z.string() }]] });
    const rowsOf = (pickles) => pickles.flatMap(({ steps }) => steps.flatMap(([, , rows = []]) => rows));
    const property = fc.property(files, (text) => {
      const [before, after] = [text, readWith(text).text].map((version) => stepsOf(stockPickles(version)));
      assert.ok(after.length >= before.length && rowsOf(after).length >= rowsOf(before).length);
    });
    fc.assert(property, runs);
  });
});

describe('prose', () => {
  const PLAIN = [/^(.*) is (.*)$/, /visitors/, 'I let a visitor in', 'user logs in'];
  const described = (...lines) => `Feature: F\n${lines.join('\n')}\nScenario: S\nGiven I let a visitor in\n`;

  it('stays prose, however loosely the phrases match', () => {
    const readWith = readerOf({ plain: PLAIN });
    for (const text of [
      described('When visitors come, it is louder still.', 'And the result is shown.'),
      described('The user logs in', 'Rules:', 'When the gate is open, people come.'),
      described('Use it so:', '```', 'scenario: T', 'Given I let a visitor in', '```'),
      described('Given I let a visitor in', 'is the step to use.'),
      described('Background', 'When we began, there was no gate.'),
      scenario('This shows what happens', 'when the gate is shut for the day', 'Given I let a visitor in'),
      scenario('Give them time', 'Given I let a visitor in', '## Scenario: Off', '##   When I let a visitor in'),
      'Feature: Only words\n  When you read this, you know the gate.',
    ]) {
      const file = readWith(text);
      assert.deepEqual([errorsIn(file), file.text], ['', text]);
    }
    says(errorsIn(readWith(described('Given I let a visitor in'))), '2: This step is outside any scenario');
  });

  it('never hides a first step', () => {
    for (const readWith of [readerOf({ own: ['I let a visitor in'] }), readerOf({ plain: PLAIN })]) {
      for (const line of ['Givn I let a visiter in', 'Wehn something new', 'GIVEN something new', 'I let a visitor in'])
        says(errorsIn(readWith(scenario(line, 'Given I let a visitor in'))), /^3: /);
    }
    for (const line of ['given I let a visiter in', 'I let a visiter in', 'The I let a visitor in'])
      says(errorsIn(readerOf({ own: ['I let a visitor in'] })(scenario(line, 'Given I let a visitor in'))), /^3: /);
    const first = scenario('given I let a visitor in', 'And user logs in');
    says(errorsIn(readerOf({ plain: PLAIN })(first)), '3: ', 'probably meant as: Given I let a visitor in');
  });
});

describe('a sign beside a value that has no quotes', () => {
  const own = [
    ['nobody is called {word}', { name: z.string() }],
    ['I say {}', { words: z.string() }],
    ['I pay {word}', { amount: z.int() }],
    ['I count {int}', { amount: z.int() }],
    ['it is an {word}', { form: z.enum(['Inc.', 'AG']) }],
  ];
  const readWith = readerOf({ own });
  const textOf = (line) => running(readWith(scenario(line)))[0].steps[0][1];

  it('is dropped where it can be no part of the value', () => {
    const lines = ['I pay 5.', 'I say  hello', 'I count ۱۲', 'the result is "a".', 'the result is 4.', 'I count 5*3'];
    assert.deepEqual(
      lines.map((line) => textOf(`When ${line}`)),
      ['I pay 5', 'I say hello', 'I count 12', 'the result is "a"', 'the result is 4', 'I count 5*3'],
    );
  });

  it('is an error where it may be', () => {
    for (const line of ['nobody is called Ida.', 'I say so,', 'nobody is called “Ida”'])
      says(errorsIn(readWith(scenario(`Then ${line}`))), '3: ', 'would become part of the value');
  });

  it('is data in a choice, a cell or an ellipsis', () => {
    const text = scenario(
      'When it is an Inc.',
      'And I say well...',
      'And I say <it>',
      'Examples:',
      '| it |',
      '| So. |',
    );
    assert.deepEqual(readWith(text).findings, []);
  });

  it('is judged in lines that stand in cells too', () => {
    const file = readWith(scenario('When these happen at the same time:', '| I pay {n}. |', '| I say so. |'));
    says(file.text, '| I pay {n} |');
    says(errorsIn(file), '5: The final "."');
  });
});

import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { dialects } from '@cucumber/gherkin';
import fc from 'fast-check';
import { LONGEST_LINE } from '../../src/feature-files/feature-file.js';
import { tableData } from '../../src/values/table-data.js';
import { ofSeverity, read, running, stockPickles } from '../helpers/reading.js';
import { says } from '../helpers/results.js';

const scenario = (...lines) => `Feature: F\n  Scenario: S\n${lines.map((line) => `    ${line}\n`).join('')}`;
const outline = (...lines) => scenario(...lines).replace('Scenario:', 'Scenario Outline:');
const ADD = 'Given I add the to-do "a"';
const TABLE = ['Then the to-dos are:', '| name | state |', '| a | |', '| b\\|c | Next |'];

function readsAs(saved, clean) {
  const file = read(saved);
  assert.deepEqual(ofSeverity(file, 'error'), [], String(saved));
  assert.deepEqual(running(file), running(read(clean)), `${saved}\nwas read as:\n${file.text}`);
  assert.notDeepEqual(ofSeverity(file, 'repair'), []);
  assert.deepEqual(ofSeverity(read(file.text), 'repair'), []);
}

describe('what can be meant in only one way runs as the clean file would', () => {
  it('keywords, in every language', () => {
    for (const [language, dialect] of Object.entries(dialects)) {
      const first = (words) => words.find((word) => word !== '* ');
      const file = (header, step) =>
        [
          `# language: ${language}`,
          `${header(dialect.feature[0])} F`,
          header(dialect.background[0]),
          `${step(first(dialect.given))}I add the to-do "a"`,
          `${header(dialect.scenarioOutline[0])} S`,
          `${step(first(dialect.when))}I add the to-do "<x>"`,
          `${step(first(dialect.then))}there are 2 to-dos`,
          header(dialect.examples[0]),
          '| x |',
          '| b |',
        ].join('\n');
      const clean = file(
        (word) => `${word}:`,
        (word) => word,
      );
      assert.deepEqual(read(clean).findings, [], language);
      readsAs(
        file(
          (word) => `${word.toLowerCase()} :`,
          (word) => word.toLowerCase(),
        ),
        clean,
      );
      readsAs(
        file(
          (word) => `**${word.toUpperCase()}**:`,
          (word) => `• ${word.trim().toUpperCase()}: `,
        ),
        clean,
      );
      readsAs(
        file(
          (word) => `${word.normalize('NFD')}：`,
          (word) => `1. *${word.trim()}*\u00a0`,
        ),
        clean,
      );
    }
  });

  it('list markers, emphasis, spaces, quotes and punctuation', () => {
    const saved = [
      '- Given I add the to-do "a"',
      '* Given I add the to-do "a"',
      '**Given I add the to-do "a"**',
      '__Given__ I add the to-do "a"',
      'Given, I add the to-do "a"',
      'Given : I add the to-do "a"',
      'Given I add the to-do "a".',
      'Given I add the to-do „a“',
      'Given I add the to-do « a »',
      'Given I add the to-do ‘a’',
      'Given I add the to-do "a”',
      'Given I add\u00a0the\u200b to-do\t"a"',
      'Given I add the to‑do **"a"**',
      'Given\u200b I add the to-do "a"',
      '\uf0b7\tGiven I add the to-do "a"',
    ];
    for (const line of saved) readsAs(scenario(line), scenario(ADD));
    readsAs(scenario('Given I don’t mind'), scenario("Given I don't mind"));
    readsAs(scenario('Given I  add the to-do “it’s  "odd"”'), scenario('Given I add the to-do "it’s  \\"odd\\""'));
    readsAs(
      scenario('Given I write:', '“““', 'given  “x”', '”””'),
      scenario('Given I write:', '"""', 'given  “x”', '"""'),
    );
  });

  it('headings', () => {
    const two = `${scenario(ADD)}  Scenario: T\n    ${ADD}\n`;
    for (const heading of [
      'Scenario 2: T',
      'SCENARIO: T',
      '## Scenario: T',
      'Scenario - T',
      'Scenario T',
      '**Scenario: T**',
      'Scenario #2.1: T',
      'Scenario\tT',
    ]) {
      readsAs(two.replace('Scenario: T', heading), two);
    }
    readsAs(`# Feature: F\n  scenario: S\n  Some prose.\n  ${ADD}`, scenario(ADD));
    readsAs(`@a, @b\n${scenario(ADD)}`, `@a @b\n${scenario(ADD)}`);
    readsAs('Title\n# Language: DE_at\nFunktion: F\nSzenario: S\nAngenommen I add the to-do "a"', scenario(ADD));
  });

  it('tables', () => {
    const saved = [
      ['name\tstate', 'a\t', 'b|c\tNext'],
      ['name\tstate\t', 'a', '\t\t', 'b|c\tNext'].with(1, 'a\t\t'),
      ['| name | state |', 'a\t', 'b|c\tNext'],
      ['name | state', '--- | ---', 'a |', 'b\\|c | Next'],
      ['| name | state', '| a |', '| b\\|c | Next'],
      ['| name | state |', '| a | |', '| b\\|c | Next'],
      ['+---+---+', '| name | state |', '+===+===+', '| a | |', '|  |  |', '| b\\|c | Next |'],
      ['||name||state||', '|a| |', '|b\\|c|Next|'],
    ];
    for (const rows of saved) readsAs(scenario(TABLE[0], ...rows), scenario(...TABLE));

    // Bars that are doubled in every row are valid Gherkin, so only the step leaves the empty columns out.
    const [{ steps }] = stockPickles(scenario(TABLE[0], '||name||state||', '||a|| ||'));
    const cells = steps[0].argument.dataTable.rows.map((row) => row.cells.map(({ value }) => value));
    assert.deepEqual(tableData(cells, {}), [
      ['name', 'state'],
      ['a', ''],
    ]);
  });

  it('encodings and line ends', () => {
    const clean = scenario('Given I add the to-do "é €"');
    const wide = Buffer.from(clean, 'utf16le');
    const western = Buffer.from(clean.replace('"é €"', '\x93\xe9 \x80\x94'), 'latin1');
    for (const bytes of [
      wide,
      Buffer.from(wide).swap16(),
      western,
      clean.replaceAll('\n', '\r\r\n'),
      clean.replaceAll('\n', '\u2028'),
      `${clean}\x1a`,
    ])
      readsAs(bytes, clean);
    const russian = '# language: ru\nФункция: F\nСценарий: S\nДано I add the to-do "чай"';
    readsAs(
      Buffer.from([...russian].map((sign) => (sign < '\x80' ? sign.charCodeAt(0) : sign.charCodeAt(0) - 0x350))),
      russian,
    );
  });
});

describe('what would not run is an error with its line', () => {
  const EXAMPLES = ['Examples:', '| name |', '| a |'];
  const cases = [
    [scenario('Some prose.'), '2: "S" has no steps'],
    [scenario('GivenI add the to-do "a"', ADD), '3: "GivenI" is probably "Given"'],
    [scenario(ADD, 'Whne I dance'), '4: "Whne" is probably "When"'],
    [scenario(ADD, 'and then some prose').replace('and then', 'just'), '4: This line is not a step'],
    [
      `Feature: F\n  Senario: S\n    Given something new\n  Scenario: T\n    ${ADD}`,
      '2: "Senario" is probably "Scenario"',
    ],
    [`${ADD}\n${scenario(ADD)}`, '1: This line stands above "Feature:"'],
    [scenario(ADD, 'Background:', ADD), '4: "Background:" comes once'],
    [scenario(ADD, 'Feature: G'), '4: A file holds one feature'],
    [scenario('Given I write:', '"""', 'x', ADD), '4: This doc string is never closed'],
    [scenario(...TABLE, '| d | Next | extra'), '7: "extra" stands after the last column'],
    [scenario(...TABLE, '| d |'), '7: This row has 1 cell'],
    [scenario(`${ADD}\vThen there is 1 to-do`), '3: This line has a soft line break'],
    [
      outline('Given I add the to-do "<name>"', 'Examples:', ADD, '| name |', '| a |'),
      '5: This step is outside any scenario',
    ],
    [outline('Given I add the to-do "<name>"', ...EXAMPLES, ADD), '7: This step comes after the examples'],
    [
      outline('Given I add the to-do "<name>"', ...EXAMPLES, 'Examples:', '| b |', '| c |'),
      '8: These examples have no column "name"',
    ],
    [`Feature: F\n  Background:\n    ${ADD}`, '2: No scenario follows'],
    ['Fonctionnalité: F', '"# language: fr"'],
    ['# language: xx-nowhere\nFeature: F', '1: Gherkin has no language'],
    [
      Buffer.concat([Buffer.from(scenario('Given I add the to-do "é"')), Buffer.from('Then "\xe9"', 'latin1')]),
      '4: This line is not UTF-8',
    ],
    [
      Buffer.from(scenario('Given I add the to-do "\xec\xee\xeb\xee\xea\xee"'), 'latin1'),
      "3: This file is in a code page that can't be told",
    ],
    [scenario(TABLE[0], `| a${' '.repeat(300)}b |`), '4: A cell has 300 or more spaces'],
    ['PK\x03\x04', "a word processor's"],
    [scenario('x'.repeat(LONGEST_LINE)), '3: This line is longer than'],
  ];
  for (const [content, expected] of cases)
    it(expected, () => says(ofSeverity(read(content), 'error').join('\n'), expected));

  it('lists them all at once', () => {
    const file = read(
      `${scenario(ADD, 'Whne I dance')}  Scenario: Empty\n  Scenario Outline: O\n    Given I add the to-do "<x>"\n`,
    );
    assert.deepEqual(
      ofSeverity(file, 'error').map((error) => error.split(':')[0]),
      ['4', '5', '6'],
    );
  });
});

it('leaves a file that is right as it is', () => {
  const right = [
    `Feature: F\n  Given the budget, we start small.\n  example: a shopping list\n  Scenario planning comes later.\n  | a | b\n  Scenario: S\n    when in doubt, ask.\n    ${ADD}`,
    scenario('Given I add the to-do "“a”  \u200b"', 'And a  phrase that “nobody” knows.'),
    scenario('Given I write:', '"""', 'given I add the to-do “a”', '| a | b', 'Scenario 2: x', '"""'),
    scenario('Then the to-dos are:', '| name |', '|  |', '| --- |', '| “a” | # note').replaceAll('\n', '\r\n'),
    outline('Given I write:', '"""', '<Name><name></Name> <br>', '"""', 'Examples:', '| name | spare |', '| a | b |'),
    `# Language: fr\n${scenario(ADD, '# Scenario: switched off', ADD)}`,
  ];
  for (const content of right) {
    const file = read(content);
    assert.equal(file.text, content);
    assert.deepEqual([...ofSeverity(file, 'error'), ...ofSeverity(file, 'repair')], []);
  }
  says(ofSeverity(read(right[0]), 'warning').join(), '7: This line starts like a step');
  says(ofSeverity(read(right[4]), 'warning').join(), '<br> stays as it is', 'No step uses "spare"');
});

describe('for any text', () => {
  const pieces = [
    'Feature:',
    'feature',
    'Scenario:',
    'scenario 1:',
    'Scenario Outline:',
    'Examples:',
    'examples',
    'Background',
    'Rule:',
    'Given ',
    'given ',
    'AND ',
    '* ',
    '• ',
    '**',
    '## ',
    'I add the to-do "a"',
    'I add the to-do “<X>”',
    'the to-dos are:',
    '|',
    '||',
    ' x ',
    '\t',
    '---',
    '"""',
    '“““',
    '@a',
    '@segment',
    ',',
    '#',
    '# language: fr',
    '\\',
    '\u200b',
    '\r',
    '\v',
  ];
  const line = fc
    .array(
      fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...pieces) }, fc.string({ unit: 'binary', maxLength: 3 })),
      { maxLength: 5 },
    )
    .map((parts) => parts.join(''));
  const start = fc.constantFrom(
    '',
    'Feature: F\n',
    scenario(),
    scenario(ADD),
    outline('Given I add the to-do "<x>"', 'Examples:'),
  );
  const text = fc
    .tuple(start, fc.array(line, { maxLength: 8 }))
    .map(([first, lines]) => Buffer.from(first + lines.join('\n')));
  const runs = { seed: 20, numRuns: Number(process.env.PROPERTY_RUNS ?? 3000) };

  it('the reader gives a document, or says why not', () => {
    const property = fc.property(fc.oneof(text, fc.uint8Array().map(Buffer.from)), (bytes) => {
      const file = read(bytes);
      assert.ok(file.document || file.findings.length > 0);
      assert.ok(file.findings.every((finding) => finding.line >= 1 && finding.column >= 1));
    });
    fc.assert(property, runs);
  });

  it('repairing twice is repairing once, and no line moves', () => {
    const property = fc.property(text, (bytes) => {
      const once = read(bytes);
      assert.equal(read(once.text).text, once.text, JSON.stringify([String(bytes), once.text, read(once.text).text]));
      if (once.text && !/[\r\v\0\u0085\u2028\u2029]/.test(String(bytes)))
        assert.equal(once.text.split('\n').length, String(bytes).split('\n').length);
    });
    fc.assert(property, runs);
  });
});

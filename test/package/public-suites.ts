// Checks the reader against other people's feature files, with stock cucumber-js's parser as the witness.
// Its one argument is a folder with a folder for each suite. `gherkin` is the Gherkin project's test data.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { literally } from '../../src/settings/wording.js';
import { vocabularyOf } from '../../src/suite/vocabulary.js';
import { bookOf, knowing, ofSeverity, read, running, stepsOf, stockPickles } from '../helpers/reading.js';

const root = process.argv[2];

function filesIn(suite) {
  const folder = join(root, suite);
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.feature'));
  assert.ok(names.length > 0);
  return names.map((name) => {
    const text = readFileSync(join(folder, name), 'utf8');
    return { name, text, stock: stockPickles(text) };
  });
}

function textsIn(files) {
  return new Set(files.flatMap(({ stock = [] }) => stock.flatMap(({ steps }) => steps.map(({ text }) => text))));
}

/** The step definitions that such a suite would have: one for each wording, or one that takes any line. */
function plainVocabularies(files) {
  const expression = (text) => literally(text).replace(/"[^"]*"/g, '{string}');
  const wordings = [...new Set([...textsIn(files)].map(expression))];
  return [wordings, [/^(.*)$/]].map((plain) => vocabularyOf(bookOf({ plain })));
}

/** As in a project with none of the suite's phrases, and in one with an actor for each. */
function actorVocabularies(files) {
  const texts = textsIn(files);
  return [knowing(() => false), knowing((text) => texts.has(text))];
}

const WOULD_NOT_RUN =
  /has no steps|has no rows|No scenario follows|stands after the last column|no "Examples:"|is probably meant as/;

function requireStockMeaning(files, vocabularies) {
  const refused = new Set();
  const faults = files.flatMap(({ name, text, stock }) =>
    vocabularies.flatMap((vocabulary) => {
      const file = read(text, { vocabulary });
      assert.deepEqual(running(file), stepsOf(stock), name);
      const errors = ofSeverity(file, 'error');
      if (errors.length > 0) refused.add(name);
      if (errors.length > 0) assert.match(errors.join(), /files: 'as-written'/, name);
      const unwanted = [...errors.filter((error) => !WOULD_NOT_RUN.test(error)), ...ofSeverity(file, 'repair')];
      return unwanted.map((finding) => `${name}:${finding}`);
    }),
  );
  assert.deepEqual([...new Set(faults)], []);
  for (const { name, text, stock } of files) {
    const file = read(text, { asWritten: true });
    assert.deepEqual([file.findings, running(file)], [[], stepsOf(stock)], name);
  }
  return refused;
}

const suites = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
for (const { name: suite } of suites.filter(({ name }) => name !== 'gherkin')) {
  it(`${suite}: the same pickles, no repair, and errors only where something would not run`, (test) => {
    const files = filesIn(suite).filter(({ stock }) => stock);
    const refused = requireStockMeaning(files, plainVocabularies(files));
    const scenarios = files.flatMap(({ stock }) => stock).length;
    test.diagnostic(`${files.length} valid files, ${scenarios} scenarios, ${refused.size} files with an error`);
    if (suite === 'sylius') assert.deepEqual([...refused, ...requireStockMeaning(files, actorVocabularies(files))], []);
  });
}

const withGherkin = { skip: !existsSync(join(root, 'gherkin')) };

it("Gherkin's good files: the same pickles, and errors only where something would not run", withGherkin, () => {
  const files = filesIn('gherkin/good');
  requireStockMeaning(files, [...plainVocabularies(files), ...actorVocabularies(files)]);
});

it("Gherkin's bad files: each is repaired, or has an error on one of its lines", withGherkin, () => {
  for (const { name, text } of filesIn('gherkin/bad')) {
    const file = read(text);
    const errors = file.findings.filter(({ severity }) => severity === 'error');
    assert.ok(errors.length > 0 || (running(file).length > 0 && ofSeverity(file, 'repair').length > 0), name);
    assert.ok(
      errors.every(({ line }) => line <= text.split('\n').length),
      name,
    );
  }
});

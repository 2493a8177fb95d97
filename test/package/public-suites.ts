// Checks the reader against other people's feature files. Its one argument is the folder that holds them.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { AstBuilder, compile, GherkinClassicTokenMatcher, Parser } from '@cucumber/gherkin';
import { ofSeverity, read, running, stepsOf } from '../helpers/reading.js';

function filesIn(suite, count) {
  const folder = join(process.argv[2], suite);
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.feature'));
  assert.equal(names.length, count);
  return names.map((name) => ({ name, text: readFileSync(join(folder, name), 'utf8') }));
}

function parsed(text) {
  let id = 0;
  const newId = () => String(id++);
  return compile(new Parser(new AstBuilder(newId), new GherkinClassicTokenMatcher()).parse(text), 'x', newId);
}

/** As in a project with none of the suite's phrases, and in one with all of them. */
function phraseBooks(files) {
  const texts = new Set(
    files.flatMap(({ text }) => parsed(text).flatMap(({ steps }) => steps.map((step) => step.text))),
  );
  return [() => false, (text) => texts.has(text)];
}

it('Sylius: the same pickles, no repair and no error', () => {
  const files = filesIn('sylius', 820);
  for (const isKnown of phraseBooks(files)) {
    for (const { name, text } of files) {
      const file = read(text, { isKnown });
      assert.deepEqual([...ofSeverity(file, 'error'), ...ofSeverity(file, 'repair')], [], name);
      assert.deepEqual(running(file), stepsOf(parsed(text)), name);
    }
  }
});

it("Gherkin's good files: the same pickles, and errors only where something would not run", () => {
  const files = filesIn('gherkin/good', 50);
  const wouldNotRun = /has no steps|has no rows|No scenario follows|stands after the last column|no "Examples:"/;
  for (const isKnown of phraseBooks(files)) {
    for (const { name, text } of files) {
      const file = read(text, { isKnown });
      assert.deepEqual(ofSeverity(file, 'repair'), [], name);
      assert.deepEqual(
        ofSeverity(file, 'error').filter((error) => !wouldNotRun.test(error)),
        [],
        name,
      );
      assert.deepEqual(running(file), stepsOf(parsed(text)), name);
    }
  }
});

it("Gherkin's bad files: each is repaired, or has an error on one of its lines", () => {
  for (const { name, text } of filesIn('gherkin/bad', 12)) {
    const file = read(text);
    const errors = file.findings.filter(({ severity }) => severity === 'error');
    assert.ok(errors.length > 0 || (running(file).length > 0 && ofSeverity(file, 'repair').length > 0), name);
    assert.ok(
      errors.every(({ line }) => line <= text.split('\n').length),
      name,
    );
  }
});

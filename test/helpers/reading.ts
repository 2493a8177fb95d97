import assert from 'node:assert/strict';
import { AstBuilder, compile, GherkinClassicTokenMatcher, Parser } from '@cucumber/gherkin';
import { z } from 'zod';
import { picklesOf, readFeature } from '../../src/feature-files/feature-file.js';
import { phraseOf } from '../../src/phrases/declared-phrase.js';
import { PhraseBook } from '../../src/phrases/phrase-book.js';
import { expressions } from '../../src/platform/cucumber-packages.js';
import { builtInPhrases } from '../../step-bindings/built-in-phrases.js';

const PHRASES = [
  /^I add the to-do "(?:[^"\\]|\\.)*"(?: as \S+)?$/,
  /^there (?:is|are) \d+ to-dos?$/,
  /^the to-dos are:$/,
  /^I don't mind$/,
  /^I write:$/,
];

/** The vocabulary of a project that has an actor for these lines. */
export const knowing = (isKnown) => ({
  matchOf: (text) => (isKnown(text) ? { isPlain: false, evidence: 'strong' } : undefined),
  isNear: () => false,
  hasPlainSteps: false,
});

export const vocabulary = knowing((text) => PHRASES.some((phrase) => phrase.test(text)));

export function read(content, options = {}) {
  return readFeature('x.feature', Buffer.from(content), { language: 'en', vocabulary, ...options });
}

/** What would run: each scenario's steps with their tables and doc strings. */
export function stepsOf(pickles) {
  return pickles.map(({ name, tags, steps }) => ({
    name,
    tags: tags.map((tag) => tag.name),
    steps: steps.map(({ text, type, argument }) => [
      type,
      text,
      argument?.dataTable?.rows.map(({ cells }) => cells.map(({ value }) => value)),
      argument?.docString?.content,
    ]),
  }));
}

export const running = (file) => stepsOf(picklesOf(file));
export const ofSeverity = (file, wanted) =>
  file.findings.filter(({ severity }) => severity === wanted).map(({ line, message }) => `${line}: ${message}`);

/** A book of these patterns, as a project's actors or plain steps would give it. */
export function bookOf({ own = [], plain = [] }) {
  const book = new PhraseBook(new (expressions().ParameterTypeRegistry)());
  const common = { keyword: 'When', place: { file: 'steps.ts', line: 1 }, steps: () => [] };
  for (const pattern of plain) book.add({ ...common, kind: 'plain step', pattern, display: String(pattern) });
  for (const [pattern, shape = {}, tags] of own.map((phrase) => [phrase].flat())) {
    const performer = { name: 'Actor', schema: z.object(shape) };
    book.add(phraseOf({ ...common, pattern, performer, fixed: {}, tags }));
  }
  for (const phrase of builtInPhrases()) book.add(phrase);
  assert.deepEqual(book.problems, []);
  return book;
}

/** The pickles of stock cucumber-js's parser, or nothing for a file that it refuses. */
export function stockPickles(text) {
  let id = 0;
  const newId = () => String(id++);
  try {
    return compile(new Parser(new AstBuilder(newId), new GherkinClassicTokenMatcher()).parse(text), 'x', newId);
  } catch {
    return undefined;
  }
}

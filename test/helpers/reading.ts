import { picklesOf, readFeature } from '../../src/feature-files/feature-file.js';

const PHRASES = [
  /^I add the to-do "(?:[^"\\]|\\.)*"(?: as \S+)?$/,
  /^there (?:is|are) \d+ to-dos?$/,
  /^the to-dos are:$/,
  /^I don't mind$/,
  /^I write:$/,
];

export const isKnown = (text) => PHRASES.some((phrase) => phrase.test(text));

export function read(content, options = {}) {
  return readFeature('x.feature', Buffer.from(content), { language: 'en', isKnown, ...options });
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

import type { ClaimDefinition, ListDefinition, ValueDefinition } from '../src/claims/claim.js';
import {
  type Expectation,
  expectCount,
  expectField,
  expectRows,
  expectValue,
  type RowRule,
} from '../src/claims/expectations.js';
import { TestMistake } from '../src/failures/failure.js';
import { escapeRegExp, label } from '../src/failures/wording.js';
import { type Phrase, rejectExtras } from '../src/phrases/phrase.js';
import { ONE_VALUE, unquote } from '../src/phrases/wording.js';
import type { Line } from '../src/steps/line.js';
import { sampleText } from '../src/values/sample-text.js';
import type { Schema } from '../src/values/schema.js';
import { numberIn } from './written-values.js';

type Wording = Pick<Phrase, 'pattern' | 'display' | 'example' | 'fields'>;

/** The phrases that come from a claim's name. */
export function claimPhrases(claim: ClaimDefinition): Phrase[] {
  if (!claim.phrases) return [];
  return claim.kind === 'list' ? listPhrases(claim) : [valuePhrase(claim)];
}

function listPhrases(claim: ListDefinition): Phrase[] {
  const { name, singular, fields, keys } = claim;
  const [plural, one] = [escapeRegExp(name), escapeRegExp(singular)];
  const columns = Object.keys(fields);
  const sample = (field: string | undefined): string => sampleText(fields[field as string] as Schema);
  // Only the claim's own fields, so that a check such as `the to-do {string} has no tags` isn't ambiguous.
  const anyField = columns.map((field) => label(field).split(' ').map(escapeRegExp).join('[ _-]?')).join('|');

  const rows = (rule: RowRule): Phrase => {
    const display = `the ${name} ${rule}:`;
    const example = (): string =>
      `${display}\n  | ${columns.map(label).join(' | ')} |\n  | ${columns.map(sample).join(' | ')} |`;
    return phraseOn(
      claim,
      { pattern: new RegExp(`^the ${plural} ${rule}:?$`), display, example, fields },
      (line, _, locale) => {
        if (!line.table) throw new TestMistake('This line needs a table below it.');
        return expectRows(claim, rule, line.table, locale);
      },
    );
  };
  const count: Wording = {
    pattern: new RegExp(`^there (?:is|are) (no|\\d[\\d.,'’\\s]*) (?:${plural}|${one})$`),
    display: `there are {number} ${name}`,
    example: () => `there are 2 ${name}`,
  };
  const field: Wording = {
    pattern: new RegExp(`^the ${one} (${ONE_VALUE}) has (${anyField}) (${ONE_VALUE})$`, 'i'),
    display: `the ${singular} {string} has {field} {value}`,
    example: () =>
      `the ${singular} "${sample(keys[0])}" has ${label(columns.at(-1) as string)} "${sample(columns.at(-1))}"`,
    fields,
  };
  return [
    rows('are'),
    rows('include'),
    rows('do not include'),
    phraseOn(claim, count, (_, [text = ''], locale) =>
      expectCount(claim, text === 'no' ? 0 : numberIn(text, { locale })),
    ),
    phraseOn(claim, field, (_, [key = '', heading = '', value = ''], locale) =>
      expectField(claim, unquote(key), heading, unquote(value), locale),
    ),
  ];
}

function valuePhrase(claim: ValueDefinition): Phrase {
  const { name, schema } = claim;
  const wording: Wording = {
    pattern: new RegExp(`^the ${escapeRegExp(name)} is ([^“”„«‘].*)$`),
    display: `the ${name} is {value}`,
    example: () => `the ${name} is "${sampleText(schema)}"`,
    fields: { [name]: schema },
  };
  return phraseOn(claim, wording, (_, [text = ''], locale) => expectValue(claim, unquote(text), locale));
}

function phraseOn(
  { place }: ClaimDefinition,
  wording: Wording,
  expect: (line: Line, values: string[], locale: string) => Expectation,
): Phrase {
  return {
    ...wording,
    kind: 'built-in',
    keyword: 'Then',
    place,
    steps(line, values, { locale }) {
      rejectExtras(line, { allowTable: wording.display.endsWith(':') });
      return [{ kind: 'expectation', line, expectation: expect(line, values as string[], locale) }];
    },
  };
}

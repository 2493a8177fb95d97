import { fileURLToPath } from 'node:url';
import { actorNamed, actors } from '../src/actors/registry.js';
import { TestMistake } from '../src/failures/failure.js';
import { escapeRegExp, label } from '../src/failures/wording.js';
import { type Phrase, rejectExtras } from '../src/phrases/phrase.js';
import type { Line } from '../src/steps/line.js';
import { actSteps, refusedStep, type Step } from '../src/steps/step.js';
import { byField, fillParams, unfilledFields } from '../src/values/fill-params.js';
import { Unreadable } from '../src/values/locale.js';
import { readNumber } from '../src/values/numbers.js';
import { sampleText } from '../src/values/sample-text.js';
import { fieldsOf, type Schema } from '../src/values/schema.js';
import { ONE_VALUE, unquote } from './written-values.js';

const place = { file: fileURLToPath(import.meta.url), line: 1 };

/** The phrases that every project has. */
export function builtInPhrases(): Phrase[] {
  const anyActor = [
    '[A-Z][\\w$]*',
    ...[...actors.values()].map(({ name }) => escapeRegExp(name)).filter((name) => !/^[A-Z][\w$]*$/.test(name)),
  ];
  const performs = new RegExp(`^I perform (${anyActor.join('|')})(?::| with:?| with (.+))?$`);
  return [
    check('all claims hold', 'all claims hold', (line) => ({ kind: 'all claims hold', line })),
    check('it is refused', 'it is refused', (line) => refusedStep(line, undefined)),
    check('it is refused with {string}', 'it is refused with "already exists"', (line, reason) =>
      refusedStep(line, reason),
    ),
    check('it may be refused', 'it may be refused', (line) => ({ kind: 'may be refused', line })),
    check('it took less than {} ms', 'it took less than 200 ms', (line, text, locale) => ({
      kind: 'took less than',
      line,
      milliseconds: numberIn(text, locale),
    })),
    {
      kind: 'built-in',
      keyword: 'When',
      pattern: performs,
      display: 'I perform {actor} with {field} {value} and {field} {value}',
      place,
      example: performExample,
      actorIn: (text) => performs.exec(text)?.[1],
      steps: (line, [name, pairs], locale) =>
        perform(line, name as string, namedValues(pairs as string | undefined), locale),
    },
  ];
}

function performExample(): string | undefined {
  const [actor] = actors.values();
  const fields = fieldsOf(actor?.schema);
  const values = unfilledFields(fields, []).map((name) => `${label(name)} "${sampleText(fields[name] as Schema)}"`);
  return actor && `I perform ${actor.name}${values.length > 0 ? ` with ${values.join(' and ')}` : ''}`;
}

export function numberIn(text: string, locale: string): number {
  try {
    return readNumber(text, locale);
  } catch (error) {
    throw error instanceof Unreadable ? new TestMistake(`"${text}" ${error.message}.`) : error;
  }
}

function check(pattern: string, example: string, step: (line: Line, value: string, locale: string) => Step): Phrase {
  return {
    kind: 'built-in',
    keyword: 'Then',
    pattern,
    display: pattern.replace('{}', '{number}'),
    example: () => example,
    place,
    expectsRefusal: pattern.includes('refused'),
    steps(line, [value], locale) {
      rejectExtras(line);
      return [step(line, value as string, locale)];
    },
  };
}

function perform(line: Line, name: string, named: [string, string][], locale: string): Step[] {
  const actor = actorNamed(name);
  if (!actor) return [{ kind: 'missing', line, name, params: Object.fromEntries(named) }];
  if (/(?::| with)$/.test(line.text) && !line.table && line.docString === undefined) {
    throw new TestMistake('This line promises a table, but there is none below it.');
  }
  const offered = { values: byField(named, actor), table: line.table, docString: line.docString };
  return actSteps(line, actor, fillParams(actor, offered, locale));
}

/** Reads `Name "Buy milk", Size 3 and State "Next"`. */
function namedValues(text = ''): [string, string][] {
  const pair = new RegExp(`([^"]+?) (${ONE_VALUE})(?:,? and |, |$)`, 'y');
  const named: [string, string][] = [];
  while (pair.lastIndex < text.length) {
    const rest = text.slice(pair.lastIndex);
    const [, name, value] = pair.exec(text) ?? [];
    if (name === undefined || value === undefined) {
      throw new TestMistake(
        `"${rest}" is not a field and its value. Write them as: with Name "Buy milk" and State "Next"`,
      );
    }
    named.push([name, unquote(value)]);
  }
  return named;
}

import { normalName } from '../failures/wording.js';
import { readDate, writeDate } from './dates.js';
import { Unreadable } from './locale.js';
import { readBigInt, readNumber } from './numbers.js';
import { choicesOf, describe, formatOf, isRequired, type Schema, unwrap } from './schema.js';

/** Turns text into the input that the schema takes. The schema's own rules are applied afterwards. */
export function readText(text: string, field: Schema, locale: string): unknown {
  const schema = unwrap(field);
  const definition = describe(schema);
  const trimmed = text.trim();
  if (trimmed === '' && !isFreeText(schema)) return emptyValue(field);

  switch (definition.type) {
    case 'string':
      return readString(text, formatOf(schema), locale);
    case 'number':
      return readNumber(trimmed, locale);
    case 'bigint':
      return readBigInt(trimmed, locale);
    case 'boolean':
      return readYesOrNo(trimmed, locale);
    case 'date':
      return readDate(trimmed, locale);
    case 'enum':
      return readChoice(trimmed, schema);
    case 'union':
      return readOneOf(text, definition.options ?? [], locale);
    case 'array':
      return readList(trimmed, definition.element as Schema, locale);
    case 'object':
    case 'record':
    case 'tuple':
      return readJson(trimmed);
    default:
      return text;
  }
}

/** What an empty cell stands for: the default where there is one, or else the type's own "nothing". */
export function emptyValue(field: Schema): unknown {
  if (!isRequired(field)) return undefined;
  if (field.safeParse(null).success) return null;
  if (describe(unwrap(field)).type === 'array') return [];
  if (isFreeText(unwrap(field))) return '';
  throw new Unreadable('is empty, and the field has no default');
}

function isFreeText(schema: Schema): boolean {
  return describe(schema).type === 'string' && !['date', 'datetime'].includes(formatOf(schema) ?? '');
}

function readString(text: string, format: string | undefined, locale: string): string {
  if (format === 'date') return writeDate(readDate(text.trim(), locale));
  if (format === 'datetime' && !/^\d{4}-.*T.*:.*:.*Z$/.test(text)) return readDate(text.trim(), locale).toISOString();
  return text;
}

const YES_AND_NO: Record<string, [yes: string[], no: string[]]> = {
  en: [
    ['yes', 'y', 'true', 'on', '1'],
    ['no', 'n', 'false', 'off', '0'],
  ],
  da: [['ja'], ['nej']],
  de: [
    ['ja', 'wahr'],
    ['nein', 'falsch'],
  ],
  es: [['sí', 'si', 'verdadero'], ['falso']],
  fr: [
    ['oui', 'vrai'],
    ['non', 'faux'],
  ],
  it: [['sì', 'si', 'vero'], ['falso']],
  nl: [
    ['ja', 'waar'],
    ['nee', 'onwaar'],
  ],
  no: [['ja'], ['nei']],
  pl: [['tak'], ['nie']],
  pt: [
    ['sim', 'verdadeiro'],
    ['não', 'falso'],
  ],
  sv: [['ja'], ['nej']],
};

function readYesOrNo(text: string, locale: string): boolean {
  for (const language of ['en', locale.split('-')[0] ?? '']) {
    const answer = YES_AND_NO[language]?.findIndex((words) => words.includes(text.toLowerCase())) ?? -1;
    if (answer >= 0) return answer === 0;
  }
  throw new Unreadable('is not yes or no');
}

function readChoice(text: string, schema: Schema): unknown {
  const choices = choicesOf(schema);
  const names = [
    ...choices.map((choice): [string, unknown] => [String(choice), choice]),
    ...Object.entries(describe(schema).names ?? {}).filter(([, choice]) => choices.includes(choice)),
  ];
  // A sign is not spacing: "-1" must not be taken for "1".
  const loosely = (name: string): string => (/^[-\d]/.test(name) ? name : normalName(name));
  for (const spelling of [(name: string): string => name, loosely]) {
    const found = new Set(names.filter(([name]) => spelling(name) === spelling(text)).map(([, choice]) => choice));
    if (found.size === 1) return [...found][0];
  }
  throw new Unreadable('is not allowed');
}

function readOneOf(text: string, options: Schema[], locale: string): unknown {
  for (const option of options) {
    try {
      const value = readText(text, option, locale);
      if (option.safeParse(value).success) return value;
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
    }
  }
  throw new Unreadable('is not allowed');
}

function readList(text: string, element: Schema, locale: string): unknown {
  if (text.startsWith('[')) return readJson(text);
  // Numbers and dates can have commas of their own.
  const { type } = describe(unwrap(element));
  const separator = text.includes(';') || type === 'date' ? ';' : /number|bigint/.test(type) ? /,\s/ : ',';
  return text.split(separator).map((item) => readText(item.trim(), element, locale));
}

function readJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new Unreadable('is not valid JSON');
  }
}

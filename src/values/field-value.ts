import { TestMistake } from '../failures/failure.js';
import { isSecretName, MASK } from '../failures/secrets.js';
import { label, nearest, normalName, quoted } from '../failures/wording.js';
import { allowedIn } from './allowed.js';
import { Unreadable } from './locale.js';
import { asNotation, type NotationOrLocale } from './notation.js';
import { emptyValue, readText } from './read-text.js';
import type { Fields, Schema } from './schema.js';
import { show } from './show.js';

/** An empty table cell, which differs from the text `""` in that it asks for the default. */
export const EMPTY_CELL = Symbol('empty cell');

export function cellValue(cell: string): string | typeof EMPTY_CELL {
  return cell === '' ? EMPTY_CELL : cell;
}

/** What was written for a field, as input for its schema. Anything but text is passed on as it is. */
export function inputFor(name: string, field: Schema, written: unknown, locale: NotationOrLocale): unknown {
  try {
    if (written === EMPTY_CELL) return emptyValue(field);
    return typeof written === 'string' ? readText(written, field, asNotation(locale).locale) : written;
  } catch (error) {
    throw error instanceof Unreadable ? badValue(name, field, written, error.message) : error;
  }
}

/** What was written for a field, as the value that its schema gives. */
export function valueFor(name: string, field: Schema, written: unknown, locale: NotationOrLocale): unknown {
  const result = field.safeParse(inputFor(name, field, written, locale));
  if (result.success) return result.data;
  throw badValue(name, field, written, `is not allowed (${result.error.issues[0]?.message})`);
}

export function badValue(name: string, field: Schema, written: unknown, reason: string): TestMistake {
  const text = written === EMPTY_CELL ? '""' : typeof written === 'string' ? `"${written}"` : show(written);
  return new TestMistake(
    `The value ${isSecretName(name) ? MASK : text} for "${label(name)}" ${reason}.\nAllowed: ${allowedIn(field)}.`,
  );
}

export function findField(written: string, fields: Fields): string | undefined {
  if (Object.hasOwn(fields, written)) return written;
  const wanted = normalName(written);
  return Object.keys(fields).find((name) => normalName(name) === wanted);
}

/** The fields that these column headings name. None may be unknown or stand twice. */
export function fieldsNamed(headings: readonly string[], fields: Fields, owner: string): string[] {
  const names = headings.map((heading) => findField(heading, fields) ?? unknownField(heading, fields, owner));
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated) throw new TestMistake(`"${label(repeated)}" is given twice. Keep one of them.`);
  return names;
}

function unknownField(heading: string, fields: Fields, owner: string): never {
  const labels = Object.keys(fields).map(label);
  if (labels.length === 0) throw new TestMistake(`${owner} takes no values, so "${heading}" would be ignored.`);
  const problem = heading === '' ? 'A column has no heading.' : `There is no field "${heading}" in ${owner}.`;
  const guess = heading === '' ? '' : ` Did you mean "${nearest(heading, labels)}"?`;
  throw new TestMistake(`${problem}${guess}\nThe fields are: ${quoted(labels)}.`);
}

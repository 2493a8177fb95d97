import { attempt, Unreadable } from '../locale.js';
import { describe, type Schema } from '../schema.js';

/** Splits a list and reads its items. Numbers and dates may have commas and spaces of their own. */
export function readItems(text: string, element: Schema, read: (item: string) => unknown): unknown[] {
  const split = (separator: string | RegExp, whole = text): unknown[] =>
    whole.split(separator).map((item) => read(item.trim()));
  const kinds = kindsOf(element);
  const hasNumbers = kinds.includes('number') || kinds.includes('bigint');
  const hasDates = kinds.includes('date');
  if (text.includes(';')) return split(';', hasNumbers || hasDates ? text.replace(/;$/, '') : text);
  if (!hasNumbers && !hasDates) return split(',');
  if (!hasDates && /,\s/.test(text)) return split(/,\s/);

  const fitting = (separator: string | RegExp): unknown[][] =>
    attempt(() => split(separator)).filter((items) => items.every((item) => element.safeParse(item).success));
  const [whole] = fitting(';');
  const [apart] = text.includes(',') ? fitting(',') : [];
  const [spaced] = !hasDates && text.includes(' ') ? fitting(/ +/) : [];
  if (whole && (apart || spaced)) {
    throw new Unreadable('can be read as one value or as several. Put a semicolon after each value');
  }
  return apart ?? split(';');
}

function kindsOf(schema: Schema): string[] {
  const { type, format, options = [] } = describe(schema);
  if (type === 'union') return options.flatMap(kindsOf);
  return [format === 'date' || format === 'datetime' ? 'date' : type];
}

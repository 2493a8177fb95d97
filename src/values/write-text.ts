import { writeDate } from './dates.js';
import { asNotation, type NotationOrLocale } from './notation.js';
import { writeNumber } from './numbers.js';

/** A value as text for a feature file: the other way from `readText`. */
export function writeText(value: unknown, notation: NotationOrLocale): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'number' || typeof value === 'bigint') return writeNumber(value, asNotation(notation).locale);
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'object') return String(value);
  if (value instanceof Date) return writeDate(value);
  return JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? String(inner) : inner));
}

import { writeDate } from './kinds/dates.js';
import { writeJson } from './kinds/json.js';
import { writeNumber } from './kinds/numbers.js';
import { writeYesOrNo } from './kinds/yes-or-no.js';
import type { Notation } from './notation.js';

/** A value as text for a feature file: the other way from `readText`. */
export function writeText(value: unknown, notation: Notation): string {
  const { locale, nullText = '' } = notation;
  if (value === undefined || value === null) return value === null ? nullText : '';
  if (typeof value === 'number' || typeof value === 'bigint') return writeNumber(value, locale);
  if (typeof value === 'boolean') return writeYesOrNo(value, locale);
  if (typeof value !== 'object') return String(value);
  return value instanceof Date ? writeDate(value) : writeJson(value);
}

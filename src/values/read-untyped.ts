import { readDate } from './kinds/dates.js';
import { parseJson } from './kinds/json.js';
import { readBigInt, readNumber } from './kinds/numbers.js';
import { readYesOrNo } from './kinds/yes-or-no.js';
import { attempt } from './locale.js';
import type { Notation } from './notation.js';

/** All that text could mean besides itself, in a field that takes anything. */
export function otherReadings(text: string, notation: Notation): unknown[] {
  const trimmed = text.trim();
  const ways: (() => unknown)[] = [
    () => readNumber(trimmed, notation.locale),
    () => readBigInt(trimmed, notation.locale),
    () => readYesOrNo(trimmed, notation.locale),
    () => readDate(trimmed, notation),
    () => (/^[[{]|^null$/.test(trimmed) ? parseJson(trimmed) : text.split(/[,;]/).map((item) => item.trim())),
  ];
  return ways.flatMap((way) => attempt(way));
}

import { TestMistake } from '../src/failures/failure.js';
import { readNumber } from '../src/values/kinds/numbers.js';
import { Unreadable } from '../src/values/locale.js';
import type { Notation } from '../src/values/notation.js';

/** The number in a built-in phrase's placeholder. */
export function numberIn(text: string, { locale }: Notation): number {
  try {
    return readNumber(text, locale);
  } catch (error) {
    throw error instanceof Unreadable ? new TestMistake(`"${text}" ${error.message}.`) : error;
  }
}

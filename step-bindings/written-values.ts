import { TestMistake } from '../src/failures/failure.js';
import { Unreadable } from '../src/values/locale.js';
import type { Notation } from '../src/values/notation.js';
import { readText } from '../src/values/read-text.js';
import { standIn } from '../src/values/zod/schema-like.js';

const A_NUMBER = standIn({ type: 'number' });

/** The number in a built-in phrase's placeholder. */
export function numberIn(text: string, notation: Notation): number {
  try {
    return readText(text, A_NUMBER, { ...notation, nullText: undefined }) as number;
  } catch (error) {
    throw error instanceof Unreadable ? new TestMistake(`"${text}" ${error.message}.`) : error;
  }
}

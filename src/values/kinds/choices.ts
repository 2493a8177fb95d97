import { normalName } from '../../failures/wording.js';
import { attempt, Unreadable } from '../locale.js';
import type { Description } from '../schema.js';
import { readNumber } from './numbers.js';
import { readYesOrNo } from './yes-or-no.js';

/** The choice that is written exactly so, or else the only one that is in some case and spacing. */
export function readChoice(text: string, { choices = [], names = {} }: Description, locale: string): unknown {
  const byName = [...choices.map((choice): [string, unknown] => [String(choice), choice]), ...Object.entries(names)];
  const named = (spell: (name: string) => string): unknown[] =>
    byName.filter(([name]) => spell(name) === spell(text)).map(([, choice]) => choice);
  const ways: (() => unknown[])[] = [
    () => choices.filter((choice) => String(choice) === text && !isReadOtherwise(choice, text, locale)),
    () => among(choices, 'number', () => readNumber(text, locale)),
    () => among(choices, 'boolean', () => readYesOrNo(text, locale)),
    () => named((name) => name),
    () => named((name) => name.normalize('NFC').toLowerCase()),
    () => named(loosely),
  ];
  for (const way of ways) {
    const found = new Set(way());
    if (found.size === 1) return [...found][0];
  }
  throw new Unreadable('is not allowed');
}

/** 1.125 is another number in German. */
function isReadOtherwise(choice: unknown, text: string, locale: string): boolean {
  return typeof choice === 'number' && attempt(() => readNumber(text, locale)).some((read) => read !== choice);
}

function among(choices: readonly unknown[], type: string, read: () => unknown): unknown[] {
  if (!choices.some((choice) => typeof choice === type)) return [];
  return attempt(read).filter((value) => choices.includes(value));
}

/** Only what stands between words is spacing: `A-` is not `A`, nor is `1-2` 12. */
function loosely(name: string): string {
  return /^[-_]|[-_]$|\d[\s_-]+\d/.test(name) ? name.toLowerCase() : normalName(name);
}

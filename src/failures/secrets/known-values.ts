import { readingsOf } from './readings.js';
import type { Span } from './span.js';

/** Shorter values would blank out ordinary words. */
export const SHORTEST = 6;

/** Values that are known to be secret. One pass over a text finds them, however many there are. */
export class KnownValues {
  readonly #values = new Set<string>();
  /** Most values are never looked for, so they are indexed only when a text is searched. */
  #waiting: string[] = [];
  readonly #spellings = new Set<string>();
  readonly #lengthsByStart = new Map<number, Set<number>>();

  get size(): number {
    return this.#values.size;
  }

  add(value: string): void {
    if (this.#values.has(value)) return;
    this.#values.add(value);
    this.#waiting.push(value);
  }

  find(text: string, found: (span: Span) => void): void {
    if (this.#values.size === 0) return;
    for (const value of this.#waiting) for (const spelling of spellingsOf(value)) this.#index(spelling);
    this.#waiting = [];
    for (let start = 0; start + SHORTEST <= text.length; start++) {
      const lengths = this.#lengthsByStart.get(hashAt(text, start));
      if (!lengths) continue;
      for (const length of lengths)
        if (start + length <= text.length && this.#spellings.has(text.slice(start, start + length)))
          found([start, start + length]);
    }
  }

  #index(spelling: string): void {
    if (spelling.length < SHORTEST) return;
    this.#spellings.add(spelling);
    const hash = hashAt(spelling, 0);
    this.#lengthsByStart.set(hash, (this.#lengthsByStart.get(hash) ?? new Set<number>()).add(spelling.length));
  }
}

/** The value may itself have come escaped, as a cookie's does. A form writes a space as a plus. */
function spellingsOf(value: string): string[] {
  return readingsOf(value).flatMap(({ text }) => [
    text,
    text.replaceAll(' ', '+'),
    Buffer.from(text).toString('base64').replace(/=+$/, ''),
    Buffer.from(text).toString('base64url'),
  ]);
}

function hashAt(text: string, start: number): number {
  let hash = 0;
  for (let at = start; at < start + SHORTEST; at++) hash = (hash * 31 + text.charCodeAt(at)) & 0xffffff;
  return hash;
}

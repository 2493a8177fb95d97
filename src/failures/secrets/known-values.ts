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
  return readingsOf(value).flatMap(({ text }) => [text, text.replaceAll(' ', '+'), ...inBase64(Buffer.from(text))]);
}

/** Alone, and as part of a longer text, where it may start at any of the three bytes that base64 takes together. */
function inBase64(bytes: Buffer): string[] {
  const parts = [0, 1, 2].map((before) =>
    Buffer.concat([Buffer.alloc(before), bytes])
      .toString('base64')
      .slice(Math.ceil((before * 4) / 3), Math.floor(((before + bytes.length) * 4) / 3)),
  );
  return [bytes.toString('base64').replace(/=+$/, ''), ...parts].flatMap((spelling) => [
    spelling,
    spelling.replaceAll('+', '-').replaceAll('/', '_'),
  ]);
}

function hashAt(text: string, start: number): number {
  let hash = 0;
  for (let at = start; at < start + SHORTEST; at++) hash = (hash * 31 + text.charCodeAt(at)) & 0xffffff;
  return hash;
}

import { unescapeQuotes } from '../src/phrases/phrase.js';

/** A quoted text, or one word. Typographic quotes are left out, so that the reader straightens them first. */
export const ONE_VALUE = `"(?:[^"\\\\]|\\\\.)*"|'[^']*'|[^\\s"“”„«»‘]+?`;

export function unquote(text: string): string {
  return /^(["']).*\1$/s.test(text) ? unescapeQuotes(text.slice(1, -1)) : text;
}

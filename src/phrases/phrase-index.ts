import type { Phrase } from './phrase.js';

/** With more, the look-ups cost more than the phrases that they rule out. */
const DEPTH = 2;

interface Branch<T> {
  /** The phrases that need no word but those on the way here. */
  phrases: T[];
  byWord: Map<string, Branch<T>>;
}

/** Files each Cucumber Expression under the rarest of the words that every line of it must have. */
export class PhraseIndex<T extends Pick<Phrase, 'pattern' | 'builtIn'> & { regexp: RegExp }> {
  readonly #root: Branch<T> = { phrases: [], byWord: new Map() };

  constructor(phrases: readonly T[]) {
    const words = phrases.map(({ pattern, builtIn, regexp }) =>
      // A built-in phrase's final colon may be left out.
      neededWords(builtIn && !regexp.ignoreCase ? builtIn.wording.source.replace(/:$/, '(:)') : pattern),
    );
    const counts = new Map<string, number>();
    for (const word of words.flat()) counts.set(word, (counts.get(word) ?? 0) + 1);

    for (const [index, phrase] of phrases.entries()) {
      const rarestFirst = (words[index] ?? []).sort((a, b) => (counts.get(a) ?? 0) - (counts.get(b) ?? 0));
      let branch = this.#root;
      for (const word of rarestFirst.slice(0, DEPTH)) {
        if (!branch.byWord.has(word)) branch.byWord.set(word, { phrases: [], byWord: new Map() });
        branch = branch.byWord.get(word) as Branch<T>;
      }
      branch.phrases.push(phrase);
    }
  }

  match(text: string): T[] {
    const found: T[] = [];
    collect(this.#root, text, this.#root.byWord.size > 0 ? text.split(' ') : [], found);
    return found;
  }
}

function collect<T extends { regexp: RegExp }>(branch: Branch<T>, text: string, words: string[], found: T[]): void {
  // `search`, unlike `test`, doesn't depend on where a RegExp with the g flag last stopped.
  for (const phrase of branch.phrases) if (text.search(phrase.regexp) >= 0) found.push(phrase);
  if (branch.byWord.size === 0) return;
  for (let at = 0; at < words.length; at++) {
    const next = branch.byWord.get(words[at] as string);
    if (next && words.indexOf(words[at] as string) === at) collect(next, text, words, found);
  }
}

function neededWords(pattern: Phrase['pattern']): string[] {
  if (typeof pattern !== 'string' || pattern.includes('\\')) return [];
  const words = pattern.replace(/\([^)]*\)|\{[^}]*\}/g, '/').split(' ');
  return [...new Set(words.filter((word) => word && !word.includes('/')))];
}

import { fingerprint } from '../../comparison/values.js';
import { without } from '../../comparison/without.js';
import { type Account, type Piece, piecesOf, verdictsOf } from './account.js';
import { type MadeUpValues, NAMELESS } from './made-up-values.js';
import { below, ITEM, isLeaf, type Tree } from './plain-tree.js';

/** How often a made-up value is described again by the pieces that hold it. Each time looks one reference further. */
const REFINEMENTS = 3;

interface Written {
  piece: Piece;
  /** With every made-up value left blank. */
  blank: string;
  /** With every made-up value described by where else it occurs. */
  full: string;
}

/** The pieces that only one of two accounts has. */
export interface Unlike {
  ours: Piece[];
  theirs: Piece[];
  /** Whether they differ only in which made-up values are the same one. */
  isInSharing: boolean;
  /** A part as text, with its made-up values left blank. */
  blankOf(tree: Tree, path: string): string;
}

/**
 * Compares accounts up to a renaming of their made-up values. It searches for no renaming: each value is named
 * after the places that hold it (colour refinement), so accounts that are alike always get the same text.
 */
export class Likeness {
  readonly #numbers = new Map<string, number>();
  readonly #written = new WeakMap<Account, Written[]>();

  constructor(readonly madeUp: MadeUpValues) {}

  areAlike(a: Account, b: Account): boolean {
    if (verdictsOf(a) !== verdictsOf(b)) return false;
    const { ours, theirs } = this.#unlike(a, b, 'full');
    return ours.length + theirs.length === 0;
  }

  unlike(a: Account, b: Account): Unlike {
    const plain = this.#unlike(a, b, 'blank');
    const looksAlike = plain.ours.length + plain.theirs.length === 0 && verdictsOf(a) === verdictsOf(b);
    const pieces = looksAlike ? this.#unlike(a, b, 'full') : plain;
    const isInSharing = looksAlike && pieces.ours.length + pieces.theirs.length > 0;
    const blankOf: Unlike['blankOf'] = (tree, path) => this.#text(tree, path, new Map(), []);
    return { ...pieces, isInSharing, blankOf };
  }

  #unlike(a: Account, b: Account, form: 'blank' | 'full'): Pick<Unlike, 'ours' | 'theirs'> {
    const only = (one: Account, other: Account): Piece[] =>
      without(this.#write(one), this.#write(other), (written) => written[form]).map(({ piece }) => piece);
    return { ours: only(a, b), theirs: only(b, a) };
  }

  #write(account: Account): Written[] {
    const known = this.#written.get(account);
    if (known) return known;
    const written = piecesOf(account).map((piece): Written => ({ piece, blank: '', full: '' }));
    let colours = new Map<string, number>();
    for (let round = 0; round <= REFINEMENTS; round++) {
      const places = new Map<string, string[]>();
      for (const entry of written) {
        const found: [name: string, path: string][] = [];
        entry.full = entry.piece.place + this.#text(entry.piece.tree, entry.piece.path, colours, found);
        entry.blank ||= entry.full;
        for (const [name, path] of found) {
          if (!places.has(name)) places.set(name, []);
          places.get(name)?.push(`${this.#numberOf(entry.full)} ${path}`);
        }
      }
      if (places.size === 0) break;
      colours = new Map(Array.from(places, ([name, texts]) => [name, this.#numberOf(texts.sort().join())]));
    }
    this.#written.set(account, written);
    return written;
  }

  #text(tree: Tree, path: string, colours: Map<string, number>, found: [string, string][]): string {
    if (isLeaf(tree)) {
      const name = this.madeUp.nameOf(path, tree);
      if (name === undefined) return fingerprint(tree);
      if (name !== NAMELESS) found.push([name, path]);
      return `?${colours.get(name) ?? ''}`;
    }
    if (Array.isArray(tree)) {
      const items = tree.map((item) => this.#text(item, below(path, ITEM), colours, found));
      // Such a list may be sorted by what is made up.
      return `[${(this.madeUp.areFoundBelow(path) ? items.sort() : items).join()}]`;
    }
    const fields = Object.keys(tree).sort();
    return `{${fields.map((name) => `${JSON.stringify(name)}:${this.#text(tree[name], below(path, name), colours, found)}`).join()}}`;
  }

  #numberOf(text: string): number {
    if (!this.#numbers.has(text)) this.#numbers.set(text, this.#numbers.size);
    return this.#numbers.get(text) as number;
  }
}

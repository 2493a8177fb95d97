import { fingerprint } from '../../comparison/values.js';
import { label } from '../../failures/wording.js';
import { type Account, piecesOf, RESULT } from './account.js';
import { fieldAt, ITEM, isIdAt, isNumeric, isTime, type Leaf, leavesOf, SEPARATOR } from './plain-tree.js';

type ValuesByPath = Map<string, Set<string>>;

/** Stands for a made-up value of which only the presence is compared. */
export const NAMELESS = 'nameless';

/**
 * Which values the system makes up: those that differ between two runs of the same acts in the same order,
 * and those that an act claimed with a matcher or `madeUp()`.
 */
export class MadeUpValues {
  /** For each path that holds made-up values, the values there that are not. */
  readonly #fixed: ValuesByPath = new Map();
  /** Paths that were seen to hold the same made-up number, each pointing at another. */
  readonly #links = new Map<string, string>();

  /** Each of `repeats` is a list of runs that ought to be alike. */
  constructor(repeats: readonly (readonly Account[])[], declared: ReadonlySet<string>) {
    const [steady, varying]: [ValuesByPath, ValuesByPath] = [new Map(), new Map()];
    for (const runs of repeats.filter(({ length }) => length > 1)) this.#compare(runs.map(valuesIn), steady, varying);
    for (const [path, values] of varying) {
      this.#fixed.set(path, new Set([...(steady.get(path) ?? [])].filter((value) => !values.has(value))));
    }
    for (const account of declared.size > 0 ? repeats.flat() : []) this.#declare(account, declared);
  }

  /** The same for the same made-up value. Nothing for a value that is compared as it is. */
  nameOf(path: string, leaf: Leaf): string | undefined {
    const fixed = this.#fixed.get(path);
    if (!fixed || !canBeMadeUp(leaf)) return undefined;
    // Two times or measurements may or may not coincide.
    if (isTime(leaf) || holdsTime(leaf) || isMeasurement(path, leaf)) return NAMELESS;
    const value = textOf(leaf);
    if (fixed.has(value)) return undefined;
    // Two tables may each have an id 1, but two random texts are equal only by design.
    return isNumeric(leaf) ? `${this.#rootOf(path)} ${value}` : value;
  }

  areFoundBelow(path: string): boolean {
    return [...this.#fixed.keys()].some((known) => known.startsWith(`${path}${SEPARATOR}`));
  }

  /** A sentence that lists them, if there are any. */
  describe(): string[] {
    const fields: ValuesByPath = new Map();
    for (const path of this.#fixed.keys()) {
      const [owner, ...steps] = path.split(SEPARATOR) as [string, ...string[]];
      add(fields, owner, label(steps.filter((step) => step !== ITEM).join(' ')));
    }
    const listed = Array.from(fields, ([owner, names]) => [owner, [...names].join(', ')].filter(Boolean).join(': '));
    return listed.length > 0 ? [`Made up by the system, and compared up to renaming: ${listed.join('; ')}.`] : [];
  }

  #compare(runs: readonly ValuesByPath[], steady: ValuesByPath, varying: ValuesByPath): void {
    const pathsOfValues = runs.map((run) => {
      const paths: ValuesByPath = new Map();
      for (const [path, values] of run) {
        for (const value of values) {
          const isSteady = runs.every((other) => other.get(path)?.has(value));
          add(isSteady ? steady : varying, path, value);
          if (!isSteady) add(paths, value, path);
        }
      }
      return new Set([...paths.values()].flatMap(pairsOf));
    });
    for (const pair of pathsOfValues[0] ?? []) {
      if (pathsOfValues.every((pairs) => pairs.has(pair))) this.#link(...(JSON.parse(pair) as [string, string]));
    }
  }

  #declare(account: Account, declared: ReadonlySet<string>): void {
    const values = valuesIn(account);
    const isDeclared = (path: string): boolean =>
      declared.has(path) || [...declared].some((open) => path.startsWith(`${open}${SEPARATOR}`));
    for (const [path, madeUp] of [...values].filter(([candidate]) => isDeclared(candidate))) {
      this.#fixed.set(path, new Set());
      // A counter gives the same ids in every run, so only this shows that a result holds one of them.
      for (const [other, answers] of values) {
        const mayHoldIt = [undefined, fieldAt(path)].includes(fieldAt(other)) || isIdAt(other);
        if (other.startsWith(RESULT) && mayHoldIt && [...answers].every((answer) => madeUp.has(answer)))
          this.#fixed.set(other, new Set());
      }
    }
  }

  #link(a: string, b: string): void {
    if (this.#rootOf(a) !== this.#rootOf(b)) this.#links.set(this.#rootOf(a), this.#rootOf(b));
  }

  #rootOf(path: string): string {
    const next = this.#links.get(path);
    return next === undefined ? path : this.#rootOf(next);
  }
}

function valuesIn(account: Account): ValuesByPath {
  const values: ValuesByPath = new Map();
  for (const piece of piecesOf(account)) {
    for (const [path, leaf] of leavesOf(piece.tree, piece.path)) if (canBeMadeUp(leaf)) add(values, path, textOf(leaf));
  }
  return values;
}

/** A driver may give as text the id that an API gives as a number. */
function textOf(leaf: Leaf): string {
  return isNumeric(leaf) ? String(leaf) : fingerprint(leaf);
}

function canBeMadeUp(leaf: Leaf): boolean {
  return leaf !== null && leaf !== undefined && typeof leaf !== 'boolean';
}

/** A JSON Web Token or an HTTP date is the same for all that are made in one second. */
function holdsTime(leaf: Leaf): boolean {
  return typeof leaf === 'string' && /eyJ[\w-]+\.[\w-]+\.|\d\d:\d\d:\d\d/.test(leaf);
}

function isMeasurement(path: string, leaf: Leaf): boolean {
  const isFraction = typeof leaf === 'number' && !Number.isInteger(leaf);
  const isDuration = /duration|elapsed|took|time|millis|seconds|expires|ttl|(?:^|_)ms$/i.test(fieldAt(path) ?? '');
  return isFraction || (isNumeric(leaf) && isDuration);
}

function pairsOf(paths: ReadonlySet<string>): string[] {
  return [...paths].flatMap((a) => [...paths].flatMap((b) => (a < b ? JSON.stringify([a, b]) : [])));
}

function add(sets: ValuesByPath, key: string, value: string): void {
  sets.set(key, (sets.get(key) ?? new Set<string>()).add(value));
}

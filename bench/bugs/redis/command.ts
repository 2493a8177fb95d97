// A model of Redis, written from its command reference. It knows nothing of the tool that runs it.

export const TYPES = ['string', 'list', 'set', 'hash', 'zset'] as const;
export type Type = (typeof TYPES)[number];

export interface Key {
  key: string;
  type: Type;
  /** A string's value. */
  text: string | null;
  /** A list's or a sorted set's members in their order, or a set's members or a hash's fields, sorted. */
  items: string[];
  /** A hash's values. */
  values: string[];
  scores: number[];
  /** Time to live. Whole hours, so that the time which a case takes doesn't show. */
  hours: number | null;
}

/** What a parameter can be. Each tool makes its own values for a kind. */
interface Kinds {
  key: string;
  keys: string[];
  text: string;
  texts: string[];
  pattern: string;
  int: number;
  /** A whole number from -2 to 20. */
  small: number;
  float: number;
  flag: boolean;
  fields: [string, string][];
  keysAndTexts: [string, string][];
  scored: [number, string][];
}

export type Kind = keyof Kinds | readonly string[];
export type Parameter = Kind | { optional: Kind };
type ValueOf<P> = P extends keyof Kinds
  ? Kinds[P]
  : P extends { optional: infer Inner }
    ? ValueOf<Inner> | undefined
    : P extends readonly (infer Word)[]
      ? Word
      : never;
type Values<P> = { [Name in keyof P]: ValueOf<P[Name]> };

export interface Command<P = Record<string, Parameter>, V = Record<string, unknown>> {
  name: string;
  parameters: P;
  /** The arguments. Default: the parameters in order, with lists spread. */
  send?(values: V): unknown[];
  /** Changes the data, and gives the reply. `reply` is the real one, for commands that choose at random. */
  model(data: Data, values: V, reply?: unknown): unknown;
  /** The real reply, without what the reference leaves open. */
  tidy?(reply: never, before: Data, values: V): unknown;
}

export function command<const P extends Record<string, Parameter>>(
  name: string,
  parameters: P,
  model: Command<P, Values<P>>['model'],
  more: Pick<Command<P, Values<P>>, 'send' | 'tidy'> = {},
): Command {
  return { name, parameters, model, ...more } as unknown as Command;
}

export function optional<const K extends Kind>(kind: K): { optional: K } {
  return { optional: kind };
}

export interface Store {
  get(key: string): Key | undefined;
  all(): Key[];
}

/** Ends a command that Redis answers with an error. */
export const REFUSED = Symbol('refused');
/** Ends a command whose outcome the model can't tell, such as a sum in long doubles. It is not sent. */
export const UNMODELLED = Symbol('unmodelled');

/** The keys, with one command's changes on top. */
export class Data {
  readonly changes = new Map<string, Key | undefined>();

  constructor(
    private readonly store: Store,
    private readonly onRule: (holds: boolean, name: string) => void = () => undefined,
  ) {}

  must(condition: unknown, name: string): void {
    this.onRule(Boolean(condition), name);
    if (!condition) throw REFUSED;
  }

  get(key: string): Key | undefined {
    return this.changes.has(key) ? this.changes.get(key) : this.store.get(key);
  }

  all(): Key[] {
    return this.store.all();
  }

  /** A key of this type. One that doesn't exist is empty. */
  of(key: string, type: Type): Key {
    const found = this.get(key);
    this.must(!found || found.type === type, `the key holds a ${type} or nothing`);
    return found ?? emptyKey(key, type);
  }

  /** An empty collection is no key at all. */
  put(value: Key): void {
    const isGone = (value.type !== 'string' && value.items.length === 0) || (value.hours ?? 1) <= 0;
    this.changes.set(value.key, isGone ? undefined : value);
  }

  remove(key: string): number {
    const existed = this.get(key) !== undefined;
    if (existed) this.changes.set(key, undefined);
    return Number(existed);
  }
}

export function emptyKey(key: string, type: Type): Key {
  return { key, type, text: null, items: [], values: [], scores: [], hours: null };
}

export const HOUR = 3600;

export function byBytes(a: string, b: string): number {
  return /^[ -~]*$/.test(a + b) ? Number(a > b) - Number(a < b) : Buffer.compare(Buffer.from(a), Buffer.from(b));
}

/** For a reply whose order is left open. */
export function sorted(reply: unknown): unknown {
  return Array.isArray(reply) ? reply.toSorted((a, b) => byBytes(String(a), String(b))) : reply;
}

/** Both ends are included, and negative ones count from the back. */
export function range<T>(items: readonly T[], start: number, stop: number): T[] {
  const last = stop < 0 ? items.length + stop : stop;
  return last < 0 ? [] : items.slice(start < 0 ? Math.max(0, items.length + start) : start, last + 1);
}

export function addInteger(data: Data, text: string, by: number): number {
  if (/^-?\d{16,}$/.test(text)) throw UNMODELLED;
  data.must(/^(0|-?[1-9]\d*)$/.test(text), 'the value is an integer');
  return Number(text) + by;
}

export function addFloat(data: Data, text: string, by: number): string {
  const isExact = /^-?\d{1,12}(\.5)?$/.test(text);
  if (!isExact && (/^[+-]?(\.?\d|inf|nan)/i.test(text) || text.includes('\0'))) throw UNMODELLED;
  data.must(isExact, 'the value is a number');
  return String(Number(text) + by);
}

/** Glob patterns with `*`, `?` and `[ab]`. */
export function matches(pattern: string | undefined, text: string): boolean {
  if (pattern === undefined) return true;
  if (/[^ -~]/.test(text) || text === '') throw UNMODELLED;
  return new RegExp(`^${pattern.replaceAll('*', '.*').replaceAll('?', '.')}$`).test(text);
}

export const PATTERNS = ['*', 'a', 'a*', '*b', '?', '[ab]', 'a?*'] as const;

/** The arguments of a scan that is large enough to take one step. */
export function scanning(pattern: string | undefined): unknown[] {
  return [0, ...(pattern === undefined ? [] : ['MATCH', pattern]), 'COUNT', 1000];
}

/** A scan's reply, sorted in groups of one or two. */
export function scanned(width: number): (reply: [unknown, unknown[]]) => unknown {
  return ([cursor, items]) => [
    cursor,
    sorted(items.flatMap((_, at) => (at % width ? [] : [items.slice(at, at + width)]))),
  ];
}

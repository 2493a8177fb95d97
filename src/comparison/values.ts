import type { Schema } from '../values/schema.js';
import { classNameOf, hasHiddenState, isPlain, Sealed } from './instances.js';
import { isMatcher, Unknown } from './made-up.js';
import { observedValue } from './walk.js';
import { without } from './without.js';

export type Row = Record<string, unknown>;

/** Decides what an unknown value stands for. */
export interface Binder {
  bind(unknown: Unknown, value: unknown): boolean;
  /** Runs `match`, and forgets what it bound unless it gives true. */
  attempt(match: () => boolean): boolean;
}

/** A deep copy, as the user's code gets it. Given a schema, it keeps only what that describes. */
export function copyOf<T>(value: T, schema?: Schema): T {
  return copy(schema ? observedValue(value, schema, () => 'The value') : value, matcherOf) as T;
}

/** A deep copy in which each unknown value is replaced. */
export function copy(value: unknown, replace: (unknown: Unknown) => unknown, unseal = true): unknown {
  if (!isObject(value)) return value;
  if (Array.isArray(value)) return value.map((item) => copy(item, replace, unseal));
  if (isPlain(value)) return isMatcher(value) ? value : copyFields(value, replace, unseal);
  if (value instanceof Date) return new Date(value);
  if (value instanceof Unknown) return replace(value);
  if (value instanceof Sealed) return unseal ? copy(value.instance, replace) : value;
  if (value instanceof Map) return new Map(copy([...value], replace, unseal) as []);
  if (value instanceof Set) return new Set(copy([...value], replace, unseal) as []);
  if (value instanceof URL) return new URL(value.href);
  if (ArrayBuffer.isView(value)) return Buffer.isBuffer(value) ? Buffer.from(value) : structuredClone(value);
  if (isMatcher(value) || hasHiddenState(value)) return value;
  return Object.setPrototypeOf(copyFields(value, replace, unseal), Object.getPrototypeOf(value));
}

/** The unknown values in a value, in order. */
export function unknownsIn(value: unknown, found: Unknown[] = []): Unknown[] {
  if (!isObject(value) || value instanceof Date || value instanceof Sealed || ArrayBuffer.isView(value)) return found;
  if (value instanceof Unknown) found.push(value);
  else
    for (const part of value instanceof Set || value instanceof Map ? value : Object.values(value))
      unknownsIn(part, found);
  return found;
}

/**
 * Whether an observed value is what was claimed, once both have been through the walk. A missing field and an undefined
 * one are the same. With no `binder`, an unknown value is equal only to itself.
 */
export function agrees(claimed: unknown, observed: unknown, binder?: Binder): boolean {
  if (claimed === observed) return true;
  if (!isObject(claimed)) return Object.is(claimed, observed);
  if (claimed instanceof Unknown) return binder?.bind(claimed, observed) ?? false;
  if (!isObject(observed)) return false;
  if (Array.isArray(claimed)) {
    if (!Array.isArray(observed) || claimed.length !== observed.length) return false;
    for (let at = 0; at < claimed.length; at++) if (!agrees(claimed[at], observed[at], binder)) return false;
    return true;
  }
  if (claimed instanceof Date) return observed instanceof Date && Object.is(claimed.getTime(), observed.getTime());
  if (claimed instanceof Set) return observed instanceof Set && sameMembers([...claimed], [...observed], binder);
  if (claimed instanceof Map) return observed instanceof Map && sameMembers([...claimed], [...observed], binder);
  if (!hasFields(claimed) || !hasFields(observed)) return fingerprint(claimed) === fingerprint(observed);
  if (!isPlain(claimed) && !isPlain(observed) && classNameOf(claimed) !== classNameOf(observed)) return false;
  for (const name of Object.keys(claimed)) if (!agrees(claimed[name], own(observed, name), binder)) return false;
  return Object.keys(observed).every((name) => observed[name] === undefined || Object.hasOwn(claimed, name));
}

/** Text that is equal for equal values, and differs for any others. */
export function fingerprint(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return identityOf(value);
  if (!isObject(value)) return `${typeof value} ${String(value)}`;
  if (Array.isArray(value)) return `[${[...value].map(fingerprint).join()}]`;
  if (value instanceof Date) return `date ${value.getTime()}`;
  if (value instanceof Unknown) return `unknown ${value.number}`;
  if (value instanceof Sealed) return `${value.className}(${fingerprint(value.portrait)})`;
  if (value instanceof Map || value instanceof Set)
    return `${value instanceof Map ? 'map' : 'set'} ${[...value].map(fingerprint).sort().join()};`;
  if (ArrayBuffer.isView(value)) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('hex');
    return `${Object.prototype.toString.call(value)} ${bytes}`;
  }
  if (hasFields(value)) {
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    return `{${fields.map(fingerprint).sort().join()}}`;
  }
  try {
    return isMatcher(value) ? identityOf(value) : fingerprint(observedValue(value, undefined, () => 'The value'));
  } catch {
    // Claims and observations never get here: the walk has refused them.
    return identityOf(value);
  }
}

/** Whether a value is an object that its own fields tell wholly. */
export function hasFields(value: unknown): value is Row {
  if (!isObject(value)) return false;
  if (isPlain(value)) return true;
  const isSpecial = Array.isArray(value) || value instanceof Sealed || ArrayBuffer.isView(value) || isMatcher(value);
  return !isSpecial && !hasHiddenState(value);
}

export function own(row: Row, name: string): unknown {
  return Object.hasOwn(row, name) ? row[name] : undefined;
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function matcherOf(unknown: Unknown): unknown {
  return unknown.matcher ?? unknown;
}

function copyFields(source: object, replace: (unknown: Unknown) => unknown, unseal: boolean): Row {
  const row: Row = { ...source };
  for (const name in row) if (isObject(row[name])) row[name] = copy(row[name], replace, unseal);
  return row;
}

function sameMembers(claimed: unknown[], observed: unknown[], binder: Binder | undefined): boolean {
  if (claimed.length !== observed.length) return false;
  const open = new Set(binder ? claimed.filter((member) => unknownsIn(member).length > 0) : []);
  const known = claimed.filter((member) => !open.has(member));
  const left = without(observed, known, fingerprint);
  if (left.length !== open.size) return false;
  const pair = ([first, ...others]: unknown[], free: unknown[]): boolean =>
    free.length === 0 ||
    free.some((member, at) =>
      binder?.attempt(() => agrees(first, member, binder) && tries-- > 0 && pair(others, free.toSpliced(at, 1))),
    );
  let tries = open.size + MOST_TRIES;
  return pair([...open], left);
}

const MOST_TRIES = 1000;
const identities = new WeakMap<object, number>();
let lastIdentity = 0;

function identityOf(value: object): string {
  if (!identities.has(value)) identities.set(value, ++lastIdentity);
  return `object ${identities.get(value)}`;
}

import { types } from 'node:util';
import { TestMistake } from '../failures/failure.js';
import { label } from '../failures/wording.js';
import { type Description, describe, type Schema } from '../values/schema.js';
import { accountsOf, classNameOf, hasHiddenState, isPlain, Sealed } from './instances.js';
import { isMatcher, Unknown } from './made-up.js';
import { membersFor, merged } from './unions.js';

// The one walk. Every claimed, observed, expected or written value goes through it before it is compared. It gives a
// copy that holds all that the schema describes and nothing else, or an error where that can't be compared.

/** Starts the sentence that says what is wrong with a value, such as `A row of the to-dos`. */
export type Owner = () => string;

/** Fills in defaults, and makes each use of a matcher an unknown value of its own. */
export function claimedValue(value: unknown, schema: Schema | undefined, owner: Owner, field?: string): unknown {
  return start(value, schema, CLAIMED, owner, field);
}

/** Fills in nothing, so a default that the system lost is a difference. */
export function observedValue(value: unknown, schema: Schema | undefined, owner: Owner, field?: string): unknown {
  return typeof value === 'object' ? start(value, schema, OBSERVED, owner, field) : value;
}

/** For an observation that no claim is compared with, so that a value that is missing would go unnoticed. */
export function adoptedValue(value: unknown, schema: Schema, owner: Owner): unknown {
  return start(value, schema, ADOPTED, owner);
}

/** Given by a `Rewrite` to leave a part to the walk. */
export const UNCHANGED = Symbol('unchanged');
/** Given by a `Rewrite` to take a part out of its list, or else to empty its field. */
export const CLEARED = Symbol('cleared');

export type Rewrite = (part: unknown, schema: Schema) => unknown;

/** A copy in which `rewrite` has had its say on each part that is something. */
export function rewritten(value: unknown, schema: Schema | undefined, rewrite: Rewrite): unknown {
  const result = start(value, schema, { mode: 'observed', rewrite }, () => 'The value');
  return result === CLEARED ? emptied(schema) : result;
}

interface Way {
  mode: 'claimed' | 'observed' | 'adopted';
  rewrite?: Rewrite;
}

const CLAIMED: Way = { mode: 'claimed' };
const OBSERVED: Way = { mode: 'observed' };
const ADOPTED: Way = { mode: 'adopted' };
const DEEPEST = 200;

/** Gathers its path on the way out, so that the way in costs nothing. */
class Misfit {
  readonly path: string[] = [];

  constructor(readonly problem: (part: string | undefined) => string) {}
}

function start(value: unknown, schema: Schema | undefined, way: Way, owner: Owner, field?: string): unknown {
  try {
    return walk(value, schema, way, 0);
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    const path = [...(field === undefined ? [] : [field]), ...error.path].slice(0, 6);
    throw new TestMistake(
      `${owner()} ${error.problem(path.length > 0 ? `"${path.map(label).join(' › ')}"` : undefined)}`,
    );
  }
}

function walk(value: unknown, schema: Schema | undefined, way: Way, depth: number): unknown {
  if (schema && way.mode === 'adopted') refuseNothing(value, schema);
  if (value === undefined) return schema && way.mode === 'claimed' ? defaultOf(schema, depth) : undefined;
  if (value === null) return null;
  if (schema && way.mode === 'claimed' && isBlank(value)) refuseBlank(value, schema);
  if (schema && way.rewrite) {
    const result = way.rewrite(value, schema);
    if (result !== UNCHANGED) return result;
  } else if (typeof value !== 'object') {
    return value;
  }
  if (depth > DEEPEST) throw incomparable('contains itself', 'Give it a schema that names the fields to compare.');
  const description = schema && describe(schema, 'out');
  if (typeof value === 'object' && isMatcher(value))
    return way.mode === 'claimed' && !(value instanceof Unknown) ? new Unknown(value) : value;
  if (description?.options) return walkMembers(value, description, way, depth);
  return typeof value === 'object' ? walkObject(value, description, way, depth + 1) : value;
}

function walkMembers(
  value: unknown,
  { type, options = [], discriminator }: Description,
  way: Way,
  depth: number,
): unknown {
  const [first, ...others] = type === 'union' ? membersFor(value, options, discriminator) : options;
  // zod would take the first member that fits. What another describes is compared too, but its defaults don't apply.
  const otherWay = type === 'union' && way.mode !== 'observed' ? { ...way, mode: 'observed' as const } : way;
  const whole = others.reduce(
    (sofar, member) => merged(sofar, walk(value, member, otherWay, depth)),
    walk(value, first, way, depth),
  );
  return otherWay !== way && others.length > 0 ? walk(whole, undefined, way, depth) : whole;
}

function walkObject(value: object, description: Description | undefined, way: Way, depth: number): unknown {
  if (value instanceof Sealed) return value;
  const { element, key, items } = description ?? {};
  if (Array.isArray(value)) {
    const copy = Array.from(value, (item, at) =>
      walk(item, items ? (items[at] ?? description?.rest) : element, way, depth),
    );
    return way.rewrite
      ? copy.flatMap((item, at) => (item !== CLEARED ? [item] : items ? [emptied(items[at])] : []))
      : copy;
  }
  if (!isPlain(value)) {
    if (types.isDate(value)) return new Date(value);
    if (types.isSet(value))
      return new Set(Array.from(value, (item) => walk(item, element, way, depth)).filter((item) => item !== CLEARED));
    if (types.isMap(value)) {
      const pairs = Array.from(
        value,
        ([name, item]) => [walk(name, key, way, depth), walk(item, element, way, depth)] as const,
      );
      return new Map(pairs.filter((pair) => !pair.includes(CLEARED)));
    }
    if (ArrayBuffer.isView(value)) return Buffer.isBuffer(value) ? Buffer.from(value) : structuredClone(value);
    if (types.isPromise(value)) throw incomparable('is a promise', 'Await it first.');
    if (!description?.shape && hasHiddenState(value)) return seal(value, depth);
  }
  const row = walkFields(value as Record<string, unknown>, description, way, depth);
  const isDescribed = description?.type === 'object' || description?.type === 'record';
  return isDescribed || isPlain(value) ? row : Object.setPrototypeOf(row, Object.getPrototypeOf(value));
}

function walkFields(
  source: Record<string, unknown>,
  description: Description | undefined,
  way: Way,
  depth: number,
): object {
  const { shape, rest, key, element } = description ?? {};
  const row: Record<string, unknown> = {};
  let name = '';
  try {
    for (name in shape) {
      const found = source[name];
      const isInherited = typeof found === 'function' && name in Object.prototype;
      const walked = walk(isInherited ? undefined : found, shape?.[name], way, depth);
      const value = walked === CLEARED ? emptied(shape?.[name]) : walked;
      if (value !== undefined) row[name] = value;
    }
    if (shape && !rest) return row;
    for (name of Object.keys(source)) {
      if (source[name] === undefined || (shape && Object.hasOwn(shape, name))) continue;
      const value = walk(source[name], rest ?? (key && element), way, depth);
      const newName =
        key && way.rewrite ? walk(describe(key).type === 'number' ? Number(name) : name, key, way, depth) : name;
      if (value === CLEARED || newName === CLEARED) continue;
      // Assigning to `__proto__` would lose it.
      Object.defineProperty(row, newName as string, { value, enumerable: true, writable: true, configurable: true });
    }
    return row;
  } catch (error) {
    if (error instanceof Misfit) error.path.unshift(name);
    throw error;
  }
}

function seal(instance: object, depth: number): Sealed {
  const accounts = accountsOf(instance);
  if (accounts.length === 0) {
    throw incomparable(
      `is a ${classNameOf(instance)}, whose state is hidden`,
      'Give the class a toJSON(), or give the value a z.object() that names what to compare.',
    );
  }
  const portrait = walk([...accounts, { ...instance }], undefined, OBSERVED, depth) as unknown[];
  return new Sealed(instance instanceof URL ? new URL(instance.href) : instance, portrait, portrait[0]);
}

function defaultOf(schema: Schema, depth: number): unknown {
  const { optional, defaultValue, transformed } = describe(schema);
  if (!optional && !takesNothing(schema)) {
    throw new Misfit(
      (part = 'value') =>
        `was claimed with no ${part}. If the system makes it up, claim it with madeUp() or a matcher such as expect.any(String).`,
    );
  }
  const value = defaultValue ? defaultValue() : optional && transformed ? schema.safeParse(undefined).data : undefined;
  // A default of an object is itself filled in, where it can be.
  return value === undefined ? undefined : walk(value, schema, CLAIMED, depth + 1);
}

function refuseNothing(value: unknown, schema: Schema): void {
  const { type, optional, nullable } = describe(schema, 'out');
  const isMissing =
    type === 'unknown'
      ? value === undefined && !describe(schema).optional && !takesNothing(schema)
      : (value === undefined && !optional) || (value === null && !nullable && !optional) || isBlank(value);
  if (!isMissing) return;
  throw new Misfit(
    (part) =>
      `gave ${String(value)}${part ? ` for ${part}` : ''}, where the schema requires a value. Nothing would be compared there. ` +
      'Correct the observer or the name of the field, or make it optional or nullable in the schema.',
  );
}

function isBlank(value: unknown): boolean {
  return Number.isNaN(value) || (value instanceof Date && Number.isNaN(value.getTime()));
}

/** The actor and the system may well make the same slip, such as adding to a field that is missing. */
function refuseBlank(value: unknown, schema: Schema): void {
  const { type } = describe(schema, 'out');
  if (type !== 'number' && type !== 'date') return;
  throw new Misfit((part) => `was claimed with ${String(value)}${part ? ` for ${part}` : ''}, which is no ${type}.`);
}

/** As `z.any()` does, and `z.instanceof()` doesn't. */
function takesNothing(schema: Schema): boolean {
  const { type, transformed } = describe(schema);
  if (type !== 'unknown' || transformed) return false;
  try {
    return schema.safeParse(undefined).success;
  } catch {
    return false;
  }
}

function emptied(schema: Schema | undefined): unknown {
  return schema && (describe(schema, 'out').nullable ? null : describe(schema).defaultValue?.());
}

function incomparable(what: string, advice: string): Misfit {
  return new Misfit((part) => `can't be compared: ${part ?? 'it'} ${what}. ${advice}`);
}

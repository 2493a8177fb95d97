import { definitionOf, type Schema, unwrap } from '../values/schema.js';

export type Row = Record<string, unknown>;

interface Matcher {
  asymmetricMatch(other: unknown): boolean;
}

function isMatcher(value: object): value is Matcher {
  return typeof (value as Partial<Matcher>).asymmetricMatch === 'function';
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function hasMatcher(value: unknown): boolean {
  return isObject(value) && (isMatcher(value) || Object.values(value).some(hasMatcher));
}

/** A deep copy. Given a schema, objects in it keep only the schema's fields. */
export function copyOf<T>(value: T, schema?: Schema): T;
export function copyOf(value: unknown, schema?: Schema): unknown {
  if (!isObject(value) || isMatcher(value)) return value;
  if (value instanceof Date) return new Date(value);
  const { element, shape } = schema ? definitionOf(unwrap(schema, 'out')) : { element: undefined, shape: undefined };
  if (Array.isArray(value)) return value.map((item) => copyOf(item, element));
  if (shape) return mapValues(shape, (field, name) => copyOf((value as Row)[name], field as Schema));
  if (value instanceof Map) return new Map(copyOf([...value]));
  if (value instanceof Set) return new Set(copyOf([...value]));
  if (value instanceof URL) return new URL(value.href);
  if (ArrayBuffer.isView(value)) return Buffer.isBuffer(value) ? Buffer.from(value) : structuredClone(value);
  if (isOpaque(value)) return value;
  const copy = mapValues(value, (field) => copyOf(field));
  return isPlain(value) ? copy : Object.setPrototypeOf(copy, Object.getPrototypeOf(value));
}

/** Whether an observed value is what was claimed. A missing field and an undefined one are the same. */
export function agrees(claimed: unknown, observed: unknown): boolean {
  if (claimed === observed) return true;
  if (!isObject(claimed)) return Object.is(claimed, observed);
  if (isMatcher(claimed)) return claimed.asymmetricMatch(observed);
  if (!isObject(observed) || Array.isArray(claimed) !== Array.isArray(observed)) return false;
  if (Array.isArray(claimed)) {
    const items = observed as unknown[];
    return claimed.length === items.length && claimed.every((item, index) => agrees(item, items[index]));
  }
  if (isOpaque(claimed) || isOpaque(observed)) return fingerprint(claimed) === fingerprint(observed);
  return Object.keys({ ...claimed, ...observed }).every((name) =>
    agrees((claimed as Row)[name], (observed as Row)[name]),
  );
}

const identities = new WeakMap<object, number>();
let lastIdentity = 0;

/** Text that is equal for equal values, and differs for any others. */
export function fingerprint(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (!isObject(value)) return `${typeof value} ${String(value)}`;
  if (value instanceof Date) return `date ${value.getTime()}`;
  if (Array.isArray(value)) return `[${value.map(fingerprint).join()}]`;
  if (value instanceof Map || value instanceof Set) return `set ${[...value].map(fingerprint).sort().join()};`;
  if (ArrayBuffer.isView(value))
    return `bytes ${Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('hex')}`;
  if (!isOpaque(value)) {
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    return `{${fields.map(fingerprint).sort().join()}}`;
  }
  const { toJSON, toString: toText } = value as { toJSON?: () => unknown; toString: () => string };
  if (toJSON) return `${value.constructor.name}(${fingerprint(toJSON.call(value))})`;
  if (toText !== Object.prototype.toString) return `${value.constructor.name}(${fingerprint(toText.call(value))})`;
  if (!identities.has(value)) identities.set(value, ++lastIdentity);
  return `object ${identities.get(value)}`;
}

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** An instance with only hidden state. Compared field by field, any two of them would be equal. */
function isOpaque(value: object): boolean {
  return !isPlain(value) && (ArrayBuffer.isView(value) || Object.keys(value).length === 0);
}

function mapValues(source: object, convert: (value: unknown, name: string) => unknown): Row {
  const converted = Object.entries(source).map(([name, value]) => [name, convert(value, name)]);
  return Object.fromEntries(converted.filter(([, value]) => value !== undefined));
}

import { nearest } from '../../failures/wording.js';
import { attempt, Unreadable } from '../locale.js';
import { describe, type Schema } from '../schema.js';

type ReadText = (text: string, schema: Schema) => unknown;

/** JSON as input for a schema. What JSON has no form for, such as a date or a set, is made from its text or list. */
export function readJson(text: string, schema: Schema, readText: ReadText): unknown {
  return revive(parseJson(text), schema, readText);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new Unreadable('is not valid JSON');
  }
}

export function writeJson(value: unknown): string {
  return JSON.stringify(value, (_, inner) =>
    typeof inner === 'bigint' ? String(inner) : inner instanceof Set || inner instanceof Map ? [...inner] : inner,
  );
}

function revive(value: unknown, schema: Schema | undefined, readText: ReadText): unknown {
  if (!schema) return value;
  const {
    type,
    element,
    key,
    items,
    shape = {},
    rest,
    options = [],
    optional,
    nullable,
    preprocessed,
  } = describe(schema);
  const inner = (item: unknown, itemSchema: Schema | undefined): unknown => revive(item, itemSchema, readText);
  if (preprocessed && schema.safeParse(value).success) return value;
  if (value === null) return optional && !nullable ? undefined : null;
  if (type === 'union') {
    const readings = options.map((option) =>
      attempt(() => inner(value, option)).filter((reading) => option.safeParse(reading).success),
    );
    if (readings.flat().length === 0 && schema.safeParse(value).success) throw new Unreadable('has an unknown field');
    return [...readings.flat(), value][0];
  }
  if (typeof value !== 'object') {
    return type === 'date' || type === 'bigint' ? readText(String(value), schema) : value;
  }
  if (Array.isArray(value)) {
    if (type === 'map' && value.every(Array.isArray))
      return new Map(value.map(([name, item]) => [inner(name, key), inner(item, element)]));
    const list = value.map((item, index) => inner(item, items ? (items[index] ?? rest) : element));
    return type === 'set' ? new Set(list) : list;
  }
  const fields = Object.entries(value as object);
  if (type === 'map')
    return new Map(fields.map(([name, item]) => [readText(name, key as Schema), inner(item, element)]));
  if (type !== 'object' && type !== 'record') return value;
  return Object.fromEntries(
    fields.map(([name, item]) => {
      const field = element ?? (Object.hasOwn(shape, name) ? shape[name] : rest);
      if (field) return [name, inner(item, field)];
      const guess = nearest(name, Object.keys(shape));
      throw new Unreadable(
        `has "${name}", which is not a field and would be ignored${guess ? `. The nearest is "${guess}"` : ''}`,
      );
    }),
  );
}

import type { Core, Layer, Schema } from './layer.js';

/** A schema of the library's own, which describes a type and refuses nothing. */
export interface StandIn extends Schema {
  layer: Layer;
}

export function standIn(layer: Layer): StandIn {
  return { layer, '~standard': {}, safeParse: (data) => ({ success: true, data }) };
}

/** Stands for the type of this value, or for nothing in its place. */
export function schemaLike(sample: unknown): Schema {
  return standIn({ type: 'wrapper', adds: 'nullable', inner: standIn(coreLike(sample)) });
}

function coreLike(sample: unknown): Core {
  const type = typeof sample;
  if (type === 'string' || type === 'number' || type === 'bigint' || type === 'boolean') return { type };
  if (sample === null || type !== 'object') return { type: 'unknown' };
  if (sample instanceof Date) return { type: 'date' };
  if (Array.isArray(sample)) return { type: 'array', element: schemaLike(firstOf(sample)) };
  if (sample instanceof Set) return { type: 'set', element: schemaLike(firstOf(sample)) };
  if (sample instanceof Map) {
    return { type: 'map', key: schemaLike(firstOf(sample.keys())), element: schemaLike(firstOf(sample.values())) };
  }
  const shape = Object.fromEntries(Object.entries(sample as object).map(([name, field]) => [name, lazily(field)]));
  return { type: 'object', shape, rest: standIn({ type: 'unknown' }) };
}

/** An object may hold itself. */
function lazily(sample: unknown): Schema {
  return standIn({
    type: 'wrapper',
    get inner() {
      return schemaLike(sample);
    },
  });
}

function firstOf(items: Iterable<unknown>): unknown {
  for (const item of items) if (item !== null && item !== undefined) return item;
  return undefined;
}

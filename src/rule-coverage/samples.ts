import { createHash } from 'node:crypto';
import { describe, type Schema } from '../values/schema.js';

export type Choose = <T>(choices: readonly T[]) => T;

const DEEPEST = 4;

/** The same choices every time, so that a page made from them changes only when the code does. */
export function seededChoice(): Choose {
  let [bytes, at] = [Buffer.alloc(0), 0];
  return (choices) => {
    if (at >= bytes.length) [bytes, at] = [createHash('sha512').update(bytes).digest(), 0];
    return choices[(bytes[at++] as number) % choices.length] as (typeof choices)[number];
  };
}

/** A value of the schema's type, from so few that two are often equal. It need not meet the schema's checks. */
export function sampleOf(schema: Schema, choose: Choose, depth = 0): unknown {
  const { type, optional, nullable, choices, shape, element, items, options } = describe(schema, 'out');
  const inner = (part: Schema | undefined): unknown => part && sampleOf(part, choose, depth + 1);
  if (depth > DEEPEST) return undefined;
  if ((optional || nullable) && choose([false, false, true])) return nullable ? null : undefined;
  if (choices?.length) return choose(choices);
  if (shape) return Object.fromEntries(Object.entries(shape).map(([name, field]) => [name, inner(field)]));
  if (options?.length) return inner(choose(options));
  if (items) return items.map(inner);
  if (type === 'array') return Array.from({ length: choose([1, 2, 0]) }, () => inner(element));
  if (type === 'set') return new Set([inner(element)]);
  if (type === 'map') return new Map();
  if (type === 'record') return {};
  if (type === 'number') return choose([1, 0, 2, 1_000_000, -1]);
  if (type === 'bigint') return choose([1n, 0n, 1_000_000n]);
  if (type === 'boolean') return choose([true, false]);
  if (type === 'date') return new Date(choose(['2000-01-01', '2100-01-01']));
  return choose(['a', 'a', 'b', '']);
}

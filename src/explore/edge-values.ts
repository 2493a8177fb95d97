import type { Random } from '../actors/random.js';
import { boundsOf } from '../values/allowed.js';
import { sampleText } from '../values/sample-text.js';
import { choicesOf, definitionOf, fieldsOf, formatOf, isRequired, type Schema, unwrap } from '../values/schema.js';

const AWKWARD_TEXTS = [
  '',
  ' ',
  'a',
  'b',
  'c',
  '0',
  '007',
  'null',
  '__proto__',
  'é',
  '😀',
  '%',
  '_',
  "O'Neil",
  'say "hi"',
  'a|b',
  'a\\b',
  'a/b',
  'a, b',
  '<b>',
  '$&',
];
const DAY = 24 * 60 * 60 * 1000;

/** A value from the field's schema: at its limits, or next to one of the values in `near`. It may not be valid. */
export function edgeValue(field: Schema, near: readonly unknown[], random: Random): unknown {
  if (random() < 0.05 && (!isRequired(field) || field.safeParse(null).success)) return null;
  const schema = unwrap(field);
  const { type, element, options } = definitionOf(schema);
  const neighbour = near.length > 0 ? random.pick(near) : undefined;
  const format = formatOf(schema);
  if (type === 'date' || format === 'date' || format === 'datetime') return edgeDate(neighbour, random);
  switch (type) {
    case 'number':
    case 'bigint':
      return edgeNumber(
        schema,
        typeof neighbour === 'number' ? neighbour : 1,
        type === 'bigint' || format?.includes('int') === true,
        random,
      );
    case 'boolean':
      return random() < 0.5;
    case 'enum':
    case 'literal':
      return random.pick(choicesOf(schema));
    case 'union':
      return edgeValue(random.pick(options ?? []), near, random);
    case 'array':
      return Array.from({ length: random.int(0, 3) }, () => edgeValue(element as Schema, near.flat(), random));
    case 'object':
      return Object.fromEntries(
        Object.entries(fieldsOf(schema)).map(([name, inner]) => [name, edgeValue(inner, [], random) ?? undefined]),
      );
    case 'string':
      return format ? sampleText(schema) : edgeText(schema, typeof neighbour === 'string' ? neighbour : 'a', random);
    default:
      return neighbour ?? sampleText(schema);
  }
}

function edgeText(schema: Schema, neighbour: string, random: Random): string {
  const { least = 1, most = 300 } = boundsOf(schema);
  const likeNeighbour = [
    neighbour.toUpperCase(),
    neighbour.toLowerCase(),
    `${neighbour} `,
    ` ${neighbour}`,
    `${neighbour}s`,
    [...neighbour].slice(0, -1).join(''),
  ];
  const atLimits = [least, Math.min(most, 1000)].map((length) => 'x'.repeat(length));
  return random.pick(random.pick([AWKWARD_TEXTS, AWKWARD_TEXTS, likeNeighbour, likeNeighbour, atLimits]));
}

function edgeNumber(schema: Schema, neighbour: number, isWhole: boolean, random: Random): number {
  const { least, most, above, below } = boundsOf(schema);
  const step = isWhole ? 1 : 0.5;
  const low = least ?? (above === undefined ? -1000 : above + step);
  const high = most ?? (below === undefined ? Math.max(low, 0) + 1_000_000 : below - step);
  const within = (width: number): number => Math.min(high, Math.max(low, 0) + random.int(0, width));
  return random.pick([
    low,
    high,
    0,
    1,
    -1,
    step,
    neighbour + 1,
    neighbour - 1,
    neighbour * 2,
    within(10),
    within(10),
    within(1000),
  ]);
}

function edgeDate(neighbour: unknown, random: Random): Date {
  const base = typeof neighbour === 'string' || neighbour instanceof Date ? new Date(neighbour).getTime() : Number.NaN;
  if (Number.isNaN(base) || random() < 0.2)
    return new Date(random.pick(['1970-01-01', '2000-01-01', '2028-02-29', '2029-12-31', '2999-12-31']));
  return new Date(base + random.pick([-1, 1, -1, 1, 30, -365, 365]) * DAY);
}

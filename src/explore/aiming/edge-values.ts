import type { Random } from '../../actors/random.js';
import { sampleText } from '../../values/sample-text.js';
import { type Description, describe, type Schema } from '../../values/schema.js';

const AWKWARD_TEXTS = [
  ...['', ' ', 'null', '__proto__', 'constructor', 'é', '😀', '%', '_', '*'],
  ...["O'Neil", 'say "hi"', 'a|b', 'a\\b', 'a/b', 'a, b', 'a.b', '<b>', '$&'],
];
const NUMBERS_AS_TEXT = ['0', '1', '2', '-1', '10', '1.5', '007'];
const FEW_TEXTS = ['a', 'b', 'c', 'd'];
const NAMES = ['ada', 'bo', 'cy', 'dee', 'eli', 'fay', 'gus', 'hal'];
const DAY = 24 * 60 * 60 * 1000;

/** One of a few plain values, so that acts often meet on the same one. It may not be valid. */
export function plainValue(field: Schema, random: Random): unknown {
  const description = describe(field);
  const { type, format, bounds, options = [] } = description;
  if (type === 'union') return plainValue(random.pick(options), random);
  if (type === 'number' || type === 'bigint') {
    const low = lowestOf(description, 1);
    return low !== undefined && low >= 0
      ? low + random.int(0, 4)
      : random.pick([-3, -2, -1, -1, 0, 0, 1, 1, 2, 2, 3, 5]);
  }
  if (type !== 'string' || isDate(description)) return edgeValue(field, [], random);
  return format ? formatted(field, random) : random.pick(FEW_TEXTS).repeat(Math.max(1, bounds.least ?? 1));
}

/** A value from the field's schema: at its limits, or next to one of the values in `near`. It may not be valid. */
export function edgeValue(field: Schema, near: readonly unknown[], random: Random): unknown {
  const description = describe(field);
  const { type, format, optional, nullable, choices = [], options = [] } = description;
  if (random() < 0.1 && (optional || nullable)) return null;
  const neighbour = near.length > 0 ? random.pick(near) : undefined;
  if (isDate(description)) return edgeDate(neighbour, random);
  switch (type) {
    case 'number':
    case 'bigint':
      return edgeNumber(description, typeof neighbour === 'number' ? neighbour : 1, random);
    case 'boolean':
      return random() < 0.5;
    case 'enum':
      return random.pick(choices);
    case 'union':
      return edgeValue(random.pick(options), near, random);
    case 'string':
      if (typeof neighbour === 'string' && (format ? random() < 0.5 : random() < 0.3))
        return textLike(neighbour, random);
      return format ? formatted(field, random) : edgeText(description, random);
    default:
      return neighbour ?? sampleText(field);
  }
}

/** A name like one that was written, which no act has used yet. */
export function freshText(like: string, isTaken: (text: string) => boolean): string | undefined {
  for (const sign of '23456789bcdefgh') {
    const text = like.includes('@') ? like.replace('@', `${sign}@`) : `${like}${sign}`;
    if (!isTaken(text)) return text;
  }
  return undefined;
}

export function isDate({ type, format }: Description): boolean {
  return type === 'date' || format === 'date' || format === 'datetime';
}

function formatted(field: Schema, random: Random): string {
  const sample = sampleText(field);
  switch (describe(field).format) {
    case 'email':
      return sample.replace(/^[^@]*/, random.pick(NAMES));
    case 'url':
      return `${sample}/${random.pick(NAMES)}`;
    case 'uuid':
      return `${sample.slice(0, -1)}${random.int(0, 7)}`;
    default:
      return random.pick([sample, ...FEW_TEXTS, ...NAMES, ...NUMBERS_AS_TEXT]);
  }
}

function textLike(text: string, random: Random): string {
  const shorter = [...text].slice(0, -1).join('');
  return random.pick([text.toUpperCase(), text.toLowerCase(), `${text} `, ` ${text}`, `${text}s`, shorter]);
}

function edgeText({ bounds: { least = 0, most = 300 } }: Description, random: Random): string {
  const kind = random();
  if (kind < 0.15) return 'x'.repeat(random.pick([least, Math.min(most, 1000)]));
  return random.pick(kind < 0.55 ? NUMBERS_AS_TEXT : AWKWARD_TEXTS);
}

function lowestOf({ bounds: { least, above } }: Description, step: number): number | undefined {
  return least ?? (above === undefined ? undefined : above + step);
}

function edgeNumber(description: Description, neighbour: number, random: Random): number {
  const { most, below, multipleOf } = description.bounds;
  const step = multipleOf ?? (description.type === 'bigint' || description.format?.includes('int') ? 1 : 0.5);
  const low = lowestOf(description, step) ?? -1000;
  const high = most ?? (below === undefined ? Math.max(low, 0) + 1_000_000 : below - step);
  const within = (width: number): number => Math.min(high, Math.max(low, 0) + random.int(0, width) * (multipleOf ?? 1));
  const near = [neighbour + step, neighbour - step, neighbour * 2];
  return random.pick([low, high, 0, -step, step, ...near, within(10), within(100), within(1000)]);
}

function edgeDate(neighbour: unknown, random: Random): Date {
  const base = typeof neighbour === 'string' || neighbour instanceof Date ? new Date(neighbour).getTime() : Number.NaN;
  if (Number.isNaN(base) || random() < 0.2)
    return new Date(random.pick(['1970-01-01', '2000-01-01', '2028-02-29', '2029-12-31', '2999-12-31']));
  return new Date(base + random.pick([-1, 1, -1, 1, 30, -365, 365]) * DAY);
}

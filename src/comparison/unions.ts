import { describe, type Schema } from '../values/schema.js';
import { isPlain } from './instances.js';
import { isMatcher } from './made-up.js';

/** The members of a union that may describe a value. Only its form counts, as a schema's other rules aren't applied. */
export function membersFor(value: unknown, members: readonly Schema[], discriminator: string | undefined): Schema[] {
  const tag = discriminator === undefined ? undefined : (value as Record<string, unknown>)[discriminator];
  const fitting = members.filter((member) => {
    const field = tag === undefined ? undefined : describe(member, 'out').shape?.[discriminator as string];
    return field ? fits(tag, field) : fits(value, member);
  });
  const named = fitting.filter((member) => describe(member, 'out').type === 'enum');
  return named.length > 0 ? named : fitting;
}

/** Two cuts of one value as one, with all that either of them kept. */
export function merged(first: unknown, second: unknown): unknown {
  if (Array.isArray(first) && Array.isArray(second)) return first.map((item, at) => merged(item, second[at]));
  if (!isRecord(first) || !isRecord(second)) return first === undefined ? second : first;
  const both = { ...second, ...first };
  for (const name of Object.keys(first))
    if (Object.hasOwn(second, name)) both[name] = merged(first[name], second[name]);
  return both;
}

function fits(value: unknown, schema: Schema): boolean {
  const { type, nullable, choices, shape = {}, element, options = [], discriminator } = describe(schema, 'out');
  if (type === 'unknown') return true;
  if (value === undefined) return describe(schema).optional;
  if (value === null) return nullable;
  if (typeof value === 'object' && isMatcher(value)) return true;
  switch (type) {
    case 'enum':
      return choices?.includes(value) === true;
    case 'union':
      return membersFor(value, options, discriminator).length > 0;
    case 'intersection':
      return options.every((member) => fits(value, member));
    case 'object':
      return (
        typeof value === 'object' &&
        !Array.isArray(value) &&
        Object.entries(shape).every(([name, field]) => fits((value as Record<string, unknown>)[name], field))
      );
    case 'record':
      return isRecord(value) && Object.values(value).every((item) => fits(item, element as Schema));
    case 'array':
      return Array.isArray(value) && value.every((item) => fits(item, element as Schema));
    case 'tuple':
      return Array.isArray(value);
    case 'date':
      return value instanceof Date;
    case 'set':
      return value instanceof Set;
    case 'map':
      return value instanceof Map;
    default:
      return typeof value === type;
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && isPlain(value);
}

import { choicesOf, definitionOf, formatOf, type Schema, unwrap } from './schema.js';

/** What may be written in a field, in an analyst's words. */
export function allowedIn(field: Schema): string {
  const schema = unwrap(field);
  const { type, element, options = [] } = definitionOf(schema);
  const format = formatOf(schema);
  switch (type) {
    case 'string':
      if (format === 'date' || format === 'datetime') return A_DATE;
      return `text${format && format !== 'regex' ? ` (${format})` : ''}${range(schema, ' characters')}`;
    case 'number':
      return `${format?.includes('int') ? 'a whole number' : 'a number'}${range(schema, '')}`;
    case 'bigint':
      return 'a whole number';
    case 'boolean':
      return 'yes or no';
    case 'date':
      return A_DATE;
    case 'enum':
    case 'literal':
      return choicesOf(schema).map(String).join(', ');
    case 'union':
      return options.map(allowedIn).join(', or ');
    case 'array':
      return `a list, with commas between, of: ${allowedIn(element as Schema)}`;
    case 'object':
    case 'record':
    case 'tuple':
      return 'JSON';
    default:
      return 'text';
  }
}

const A_DATE = 'a date, such as 2026-04-03 or 3 April 2026';

export interface Bounds {
  least?: number;
  most?: number;
  above?: number;
  below?: number;
}

/** The limits on a number's value, or on the length of a text or a list. */
export function boundsOf(schema: Schema): Bounds {
  if (!knownBounds.has(schema)) knownBounds.set(schema, readBounds(schema));
  return knownBounds.get(schema) as Bounds;
}

const knownBounds = new WeakMap<Schema, Bounds>();

function readBounds(schema: Schema): Bounds {
  const limits = (schema.toJSONSchema?.({ io: 'input', unrepresentable: 'any' }) ?? {}) as Record<string, unknown>;
  const limit = (...names: string[]): number | undefined =>
    names
      .map((name) => limits[name])
      .find((value): value is number => typeof value === 'number' && Math.abs(value) < Number.MAX_SAFE_INTEGER);
  return {
    least: limit('minimum', 'minLength', 'minItems'),
    most: limit('maximum', 'maxLength', 'maxItems'),
    above: limit('exclusiveMinimum'),
    below: limit('exclusiveMaximum'),
  };
}

function range(schema: Schema, unit: string): string {
  const { least, most, above, below } = boundsOf(schema);
  const limits = Object.entries({ 'at least': least, above, 'at most': most, below })
    .filter(([, limit]) => limit !== undefined)
    .map(([words, limit]) => `${words} ${limit}`);
  return limits.length > 0 ? `, ${limits.join(' and ')}${unit}` : '';
}

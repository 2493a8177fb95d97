import { type Bounds, choicesOf, describe, formatOf, type Schema, unwrap } from './schema.js';

/** What may be written in a field, in an analyst's words. */
export function allowedIn(field: Schema): string {
  const schema = unwrap(field);
  const { type, element, options = [] } = describe(schema);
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

// Until its last user calls `describe`.
export const boundsOf = (schema: Schema): Bounds => describe(schema).bounds;

function range(schema: Schema, unit: string): string {
  const { least, most, above, below } = boundsOf(schema);
  const limits = Object.entries({ 'at least': least, above, 'at most': most, below })
    .filter(([, limit]) => limit !== undefined)
    .map(([words, limit]) => `${words} ${limit}`);
  return limits.length > 0 ? `, ${limits.join(' and ')}${unit}` : '';
}

import { describe, type Schema } from './schema.js';

const BY_FORMAT: Record<string, string> = {
  date: '2026-04-03',
  datetime: '2026-04-03T09:30:00Z',
  email: 'name@example.com',
  url: 'https://example.com',
  uuid: '3f2b8c1e-7a4d-4e9b-8c55-1d2e3f4a5b6c',
};

/** Something that could be written in this field. A custom rule may still refuse it. */
export function sampleText(field: Schema): string {
  const { type, format, bounds, choices = [], element, options } = describe(field);
  switch (type) {
    case 'number':
    case 'bigint': {
      const { least, above, most } = bounds;
      return String(Math.ceil(Math.min(Math.max(1, least ?? 1, (above ?? 0) + 1), most ?? Infinity)));
    }
    case 'boolean':
      return 'yes';
    case 'date':
      return BY_FORMAT.date as string;
    case 'enum':
      return String(choices[0]);
    case 'array':
    case 'set':
    case 'union':
      return sampleText((element ?? options?.[0]) as Schema);
    case 'object':
    case 'record':
    case 'map':
      return '{}';
    case 'string': {
      const { least = 0, most } = bounds;
      return BY_FORMAT[format ?? ''] ?? 'example'.padEnd(least, 'x').slice(0, most);
    }
    default:
      return 'example';
  }
}

import { describe, type Schema } from '../../../values/schema.js';

/** `pg`'s own parser for a type. */
export type ParserOf = (type: number) => (text: string) => unknown;

// Postgres's fixed ids for its built-in types.
const [BOOLEAN, INT8, TEXT, DATE, TIMESTAMP, TIMESTAMPTZ, NUMERIC, TEXT_ARRAY] = [
  16, 20, 25, 1082, 1114, 1184, 1700, 1009,
];
const NUMBERS = new Set([INT8, 21, 23, 26, 700, 701, NUMERIC]);
const JSONS = new Set([114, 3802]);
// biome-ignore format: a table
const ELEMENTS = new Map([
  [199, 114], [1000, BOOLEAN], [1005, 21], [1007, 23], [1016, INT8], [1021, 700], [1022, 701],
  [1115, TIMESTAMP], [1182, DATE], [1185, TIMESTAMPTZ], [1231, NUMERIC], [3807, 3802],
]);

/** A column's text as the field's type, where nothing is lost. Otherwise it stays text, and so differs from any claim. */
export function columnValue(text: string | null, type: number, field: Schema, parserOf: ParserOf): unknown {
  const { type: kind, element, format, optional, nullable, choices } = describe(field, 'out');
  const wanted = kind === 'enum' ? typeof choices?.[0] : kind;
  if (text === null) return optional && !nullable ? undefined : null;
  if (JSONS.has(type)) return JSON.parse(text);
  if (type === BOOLEAN) return text === 't';
  if (NUMBERS.has(type)) return numberValue(text, type, wanted);
  if (type === DATE || type === TIMESTAMP || type === TIMESTAMPTZ) {
    const staysText = wanted === 'string' && (type === DATE || format !== 'datetime');
    const date = staysText ? undefined : dateValue(text, type);
    return (wanted === 'string' ? date?.toISOString() : date) ?? text;
  }
  if (element && type !== TEXT && text.startsWith('{')) {
    const read = (item: unknown, itemField: Schema): unknown =>
      Array.isArray(item)
        ? item.map((inner) => read(inner, describe(itemField, 'out').element ?? itemField))
        : columnValue(item as string | null, ELEMENTS.get(type) ?? TEXT, itemField, parserOf);
    const items = read(parserOf(TEXT_ARRAY)(text), field) as unknown[];
    return kind === 'set' && new Set(items).size === items.length ? new Set(items) : items;
  }
  return wanted === 'string' ? text : parserOf(type)(text);
}

function numberValue(text: string, type: number, wanted: string): unknown {
  if (wanted === 'string') return text;
  const digits = text.includes('.') && !text.includes('e') ? text.replace(/\.?0*$/, '') : text;
  if (wanted === 'bigint') return /^-?\d+$/.test(digits) ? BigInt(digits) : text;
  const number = Number(text);
  const isExact = (type !== INT8 && type !== NUMERIC) || significant(String(number)) === significant(text);
  return isExact ? number : text;
}

function significant(number: string): string {
  return number.replace(/e[+-].*|[-.]/g, '').replace(/^0+|0+$/g, '');
}

/** A value with no zone is read as UTC, as dates in feature files are. */
function dateValue(text: string, type: number): Date | undefined {
  const zoned = type === DATE ? `${text}T00:00Z` : type === TIMESTAMP ? `${text}Z` : text.replace(/[+-]\d\d$/, '$&:00');
  const date = new Date(zoned.replace(' ', 'T'));
  return /^\d{4}-/.test(text) && !Number.isNaN(date.getTime()) ? date : undefined;
}

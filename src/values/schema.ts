import type { z } from 'zod';

export type Schema = z.ZodType;
export type ObjectSchema = z.ZodObject;
export type Fields = Record<string, Schema>;

/** The parts of zod 4's `_zod.def`, its documented layer for libraries, that are read here. */
export interface Definition {
  type: string;
  format?: string;
  innerType?: Schema;
  in?: Schema;
  out?: Schema;
  element?: Schema;
  options?: Schema[];
  shape?: Fields;
  entries?: Record<string, string | number>;
  values?: unknown[];
  getter?: () => Schema;
}

export function definitionOf(schema: Schema): Definition {
  return schema._zod.def as unknown as Definition;
}

export function isSchema(value: unknown): value is Schema {
  return typeof value === 'object' && value !== null && '_zod' in value && 'safeParse' in value;
}

export function isObjectSchema(value: unknown): value is ObjectSchema {
  return isSchema(value) && definitionOf(value).type === 'object';
}

/** The schema inside `optional()`, `default()` and the like, on the side that takes input or gives output. */
export function unwrap(schema: Schema, side: 'in' | 'out' = 'in'): Schema {
  const definition = definitionOf(schema);
  const inner = definition.innerType ?? definition[side] ?? definition.getter?.();
  return inner ? unwrap(inner, side) : schema;
}

const knownFields = new WeakMap<Schema, Fields>();

export function fieldsOf(schema: Schema | undefined): Fields {
  if (!schema) return {};
  if (!knownFields.has(schema)) knownFields.set(schema, definitionOf(unwrap(schema)).shape ?? {});
  return knownFields.get(schema) as Fields;
}

export function isRequired(field: Schema): boolean {
  return field._zod.optin === undefined;
}

/** The text format, such as `date` or `email`. */
export function formatOf(schema: Schema): string | undefined {
  return definitionOf(schema).format ?? (schema._zod.bag.format as string | undefined);
}

/** The values of an enum or a literal. */
export function choicesOf(schema: Schema): unknown[] {
  return [...(schema._zod.values ?? [])];
}

/** The schema of one row, where the field is a list of objects and so can take a whole table. */
export function rowSchemaOf(field: Schema): Schema | undefined {
  const { element } = definitionOf(unwrap(field));
  return element && definitionOf(unwrap(element)).shape ? element : undefined;
}

import type { Bounds, Core, Fields, Layer, Schema } from './zod/layer.js';
import type { StandIn } from './zod/schema-like.js';
import { layerOfZod3 } from './zod/zod-3.js';
import { layerOfZod4 } from './zod/zod-4.js';

export type { Bounds, Fields, Schema } from './zod/layer.js';

/** A schema of an object, which may be refined or transformed. */
export interface ObjectSchema extends Schema {
  readonly '~standard': { readonly types?: { readonly input: unknown; readonly output: object } | undefined };
}

/** What a schema takes, as zod's `z.input`. */
export type InputOf<S extends Schema> = NonNullable<S['~standard']['types']>['input'];

/** What a schema gives, as zod's `z.output`. */
export type OutputOf<S extends Schema> = NonNullable<S['~standard']['types']>['output'];

/** What a schema takes, or what it gives. They differ where it has a pipe or a transform. */
export type Side = 'in' | 'out';

/** A schema with its wrappers taken off and noted. The same for zod 4 and zod 3. */
export interface Description extends Core {
  /** The schema and those inside its wrappers, outermost first. */
  layers: Schema[];
  /** On the `in` side it may be left out. On the `out` side it may be undefined. */
  optional: boolean;
  nullable: boolean;
  /** Gives what the schema makes of nothing. Absent where there is no default. */
  defaultValue: (() => unknown) | undefined;
  /** Whether a function or a pipe stands between what it takes and what it gives, so parsing twice may be wrong. */
  transformed: boolean;
  /** Whether a function sees the input first, so that it may take more than its type. */
  preprocessed: boolean;
  /** Whether `catch()` puts something else in place of a wrong value. */
  catches: boolean;
  bounds: Bounds;
}

const descriptions = { in: new WeakMap<Schema, Description>(), out: new WeakMap<Schema, Description>() };

/** The only way to look into a schema. Schemas inside it are described when asked for, so it may be recursive. */
export function describe(schema: Schema, side: Side = 'in'): Description {
  let description = descriptions[side].get(schema);
  if (!description) {
    description = describeAfresh(schema, side);
    descriptions[side].set(schema, description);
  }
  return description;
}

export function isSchema(value: unknown): value is Schema {
  if (typeof value !== 'object' || value === null || !('safeParse' in value)) return false;
  return '_zod' in value || typeof (value as { _def?: { typeName?: unknown } })._def?.typeName === 'string';
}

export function isObjectSchema(value: unknown): value is ObjectSchema {
  return isSchema(value) && describe(value).type === 'object';
}

const NO_FIELDS: Fields = Object.freeze({});

export function fieldsOf(schema: Schema | undefined, side: Side = 'in'): Fields {
  return (schema && describe(schema, side).shape) ?? NO_FIELDS;
}

export function isRequired(field: Schema): boolean {
  return !describe(field).optional;
}

/** The schema of one row, where the field is a list of objects and so can take a whole table. */
export function rowSchemaOf(field: Schema): Schema | undefined {
  const { type, element } = describe(field);
  return type === 'array' && element && describe(element).shape ? element : undefined;
}

/** For a schema that is used a few times: compiling a parser for it, as zod 4 would, costs more than it saves. */
export function parseOnce(schema: Schema, input: unknown): ReturnType<Schema['safeParse']> {
  const parse: (input: unknown, options: object) => ReturnType<Schema['safeParse']> = schema.safeParse;
  return parse.call(schema, input, { jitless: true });
}

function describeAfresh(schema: Schema, side: Side): Description {
  const layer: Layer = layerOf(schema);
  if (layer.type === 'wrapper') {
    const inner = around(schema, describe(layer.inner, side));
    const defaultValue = (): unknown => schema.safeParse(undefined).data;
    if (inner.defaultValue) inner.defaultValue = defaultValue;
    if (layer.adds === 'optional' || layer.adds === 'required') inner.optional = layer.adds === 'optional';
    if (layer.adds === 'nullable') inner.nullable = true;
    if (layer.adds === 'catch') inner.catches = true;
    if (layer.adds === 'default' || layer.adds === 'catch') return { ...inner, defaultValue, optional: side === 'in' };
    return inner;
  }
  if (layer.type === 'pipe') {
    const next = side === 'in' ? (layer.in ?? layer.out) : layer.out;
    const inner = next ? around(schema, describe(next, side)) : bare(schema, { type: 'unknown' }, side);
    const first = layer.in ?? layer.out;
    return {
      ...inner,
      defaultValue: first && describe(first).defaultValue && (() => schema.safeParse(undefined).data),
      transformed: true,
      preprocessed: inner.preprocessed || !layer.in,
    };
  }
  return bare(schema, layer.type === 'intersection' ? joined(layer, side) : layer, side);
}

function layerOf(schema: Schema | StandIn): Layer {
  if ('layer' in schema) return schema.layer;
  return '_zod' in schema ? layerOfZod4(schema) : layerOfZod3(schema);
}

function around(schema: Schema, inner: Description): Description {
  return { ...inner, layers: [schema, ...inner.layers] };
}

function bare(schema: Schema, core: Core, side: Side): Description {
  const members = core.type === 'union' ? (core.options ?? []).map((option) => describe(option, side)) : [];
  const choices = core.choices ?? [];
  return {
    bounds: {},
    ...core,
    layers: [schema],
    optional: core.type === 'undefined' || choices.includes(undefined) || members.some(({ optional }) => optional),
    nullable: core.type === 'null' || choices.includes(null) || members.some(({ nullable }) => nullable),
    defaultValue: undefined,
    transformed: false,
    preprocessed: false,
    catches: false,
  };
}

/** Two closed objects with no field in common are one object. */
function joined(intersection: Core, side: Side): Core {
  const [left, right] = (intersection.options ?? []).map((member) => describe(member, side));
  if (!left?.shape || !right?.shape || left.rest || right.rest) return intersection;
  const { shape } = right;
  const clash = Object.entries(left.shape).some(([name, field]) => Object.hasOwn(shape, name) && shape[name] !== field);
  return clash ? intersection : { type: 'object', shape: { ...left.shape, ...shape } };
}

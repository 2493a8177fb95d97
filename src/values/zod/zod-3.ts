import { type Bounds, type Core, enumOf, type Fields, type Layer, limit, type Schema } from './layer.js';
import { standIn } from './schema-like.js';

/** The parts of zod 3's `_def` that are read here. */
interface Definition {
  typeName: string;
  checks?: { kind: string; value?: unknown; inclusive?: boolean; regex?: RegExp }[];
  innerType: Schema;
  type: Schema;
  schema: Schema;
  effect: { type: 'refinement' | 'transform' | 'preprocess' };
  getter(): Schema;
  in: Schema;
  out: Schema;
  keyType: Schema;
  valueType: Schema;
  catchall: Schema;
  unknownKeys: string;
  items: Schema[];
  rest: Schema | null;
  options: Schema[];
  discriminator?: string;
  left: Schema;
  right: Schema;
  value: unknown;
  values: string[] | Record<string, unknown>;
  minLength?: Size;
  maxLength?: Size;
  exactLength?: Size;
  minSize?: Size;
  maxSize?: Size;
}

type Size = { value: number } | null;

const NOT_FORMATS = new Set(['min', 'max', 'length', 'trim', 'toLowerCase', 'toUpperCase']);

/** The other fields of a `passthrough()` object, for which zod 3 has no schema. */
const ANYTHING = standIn({ type: 'unknown' });

export function layerOfZod3(schema: Schema): Layer {
  const def = definitionOf(schema);
  const type = def.typeName.slice('Zod'.length).toLowerCase();
  switch (type) {
    case 'optional':
    case 'nullable':
    case 'default':
    case 'catch':
      return { type: 'wrapper', adds: type, inner: def.innerType };
    case 'readonly':
      return { type: 'wrapper', inner: def.innerType };
    case 'branded':
      return { type: 'wrapper', inner: def.type };
    case 'lazy':
      return { type: 'wrapper', inner: def.getter() };
    case 'pipeline':
      return { type: 'pipe', in: def.in, out: def.out };
    case 'effects':
      if (def.effect.type === 'refinement') return { type: 'wrapper', inner: def.schema };
      return def.effect.type === 'transform'
        ? { type: 'pipe', in: def.schema, out: undefined }
        : { type: 'pipe', in: undefined, out: def.schema };
    case 'string':
    case 'number':
    case 'bigint':
    case 'date':
      return { type, ...rulesOf(def) };
    case 'boolean':
    case 'null':
    case 'undefined':
    case 'never':
      return { type };
    case 'void':
      return { type: 'undefined' };
    case 'enum':
      return { type: 'enum', choices: def.values as string[] };
    case 'nativeenum':
      return enumOf(def.values as Record<string, unknown>);
    case 'literal':
      return { type: 'enum', choices: [def.value] };
    case 'array':
      return { type, element: def.type, ...rulesOf(def) };
    case 'set':
      return { type, element: def.valueType, ...rulesOf(def) };
    case 'record':
    case 'map':
      return { type, key: def.keyType, element: def.valueType };
    case 'tuple':
      return { type, items: def.items, rest: def.rest ?? undefined };
    case 'object':
      return { type, shape: (schema as Schema & { shape: Fields }).shape, rest: restOf(def) };
    case 'union':
    case 'discriminatedunion':
      return { type: 'union', options: def.options, discriminator: def.discriminator };
    case 'intersection':
      return { type, options: [def.left, def.right] };
    default:
      return { type: 'unknown' };
  }
}

function definitionOf(schema: Schema): Definition {
  return (schema as unknown as { _def: Definition })._def;
}

function restOf({ catchall, unknownKeys }: Definition): Schema | undefined {
  if (definitionOf(catchall).typeName !== 'ZodNever') return catchall;
  return unknownKeys === 'passthrough' ? ANYTHING : undefined;
}

function rulesOf(def: Definition): Omit<Core, 'type'> {
  const bounds: Bounds = {};
  const patterns: RegExp[] = [];
  let format: string | undefined;
  for (const size of [def.minLength, def.minSize, def.exactLength]) limit(bounds, 'least', size?.value);
  for (const size of [def.maxLength, def.maxSize, def.exactLength]) limit(bounds, 'most', size?.value);
  for (const { kind, value, inclusive = true, regex } of def.checks ?? []) {
    if (kind === 'min' || kind === 'length') limit(bounds, inclusive ? 'least' : 'above', value);
    if (kind === 'max' || kind === 'length') limit(bounds, inclusive ? 'most' : 'below', value);
    if (kind === 'multipleOf') limit(bounds, kind, value);
    if (kind === 'regex' && regex) patterns.push(regex);
    if (kind === 'int') format = kind;
    if (def.typeName === 'ZodString' && !NOT_FORMATS.has(kind) && (format === undefined || format === 'regex')) {
      format = kind.replace('With', '_with');
    }
  }
  return { format, patterns, bounds };
}

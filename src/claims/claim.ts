import type { z } from 'zod';
import { TestMistake } from '../failures/failure.js';
import { callerOf, formatPlace, type Place } from '../failures/place.js';
import { quoted } from '../failures/wording.js';
import { type Fields, fieldsOf, isObjectSchema, isSchema, type Schema } from '../values/schema.js';

declare const types: unique symbol;

/** A list of rows, each with its own key. Made by `claim.list`. */
export interface ListClaim<Row = unknown, Key = unknown, Draft = unknown> {
  readonly kind: 'list';
  readonly name: string;
  /** For the compiler only. */
  readonly [types]?: { row: Row; key: Key; draft: Draft };
}

/** A single value. Made by `claim.value`. */
export interface ValueClaim<Value = unknown> {
  readonly kind: 'value';
  readonly name: string;
  /** For the compiler only. */
  readonly [types]?: { value: Value };
}

export type Claim = ListClaim | ValueClaim;

/** A value in which any part may be one of `expect`'s matchers, such as `expect.any(String)`. */
export type Claimed<T> =
  | { asymmetricMatch(other: unknown): boolean }
  | (T extends Date ? T : T extends object ? { [K in keyof T]: Claimed<T[K]> } : T);

/** A row to claim. Fields that have a default may be left out. */
export type RowDraft<S extends z.ZodObject> = {
  [K in keyof z.input<S>]: Claimed<K extends keyof z.output<S> ? z.output<S>[K] : never>;
};

/** The key of a row: one field's value, or an object of several. */
export type KeyOf<Row, Key> = Key extends readonly (infer Field extends keyof Row)[]
  ? Pick<Row, Field>
  : Row[Key & keyof Row];

export interface ListOptions<Key, Draft> {
  /** The field that tells rows apart, or several that do so together. */
  key: Key;
  /** The name of one row, as in `there is 1 to-do`. */
  singular: string;
  /** Whether the order of the rows is compared. Default: false. */
  ordered?: boolean;
  /** The rows before the first act, or `'observed'` for whatever the system holds. Default: none. */
  initial?: readonly Draft[] | 'observed';
  /** Whether the claim has built-in phrases. Default: true. */
  phrases?: boolean;
}

export interface ValueOptions<Value> {
  /** The value before the first act, or `'observed'` for whatever the system holds. */
  initial: Claimed<Value> | 'observed';
  /** Whether the claim has a built-in phrase. Default: true. */
  phrases?: boolean;
}

/** Declares a piece of expected state. */
export const claim = {
  list<S extends z.ZodObject, const Key extends keyof z.output<S> | readonly (keyof z.output<S>)[]>(
    name: string,
    schema: S,
    options: ListOptions<Key, RowDraft<S>>,
  ): ListClaim<z.output<S>, KeyOf<z.output<S>, Key>, RowDraft<S>> {
    const place = callerOf(claim.list);
    if (!isObjectSchema(schema)) refuse(name, place, 'needs a z.object() for its rows');
    const fields = fieldsOf(schema);
    const keys = [options?.key].flat() as string[];
    if (keys.length === 0 || !keys.every((key) => Object.hasOwn(fields, key))) {
      refuse(name, place, `needs a "key" that is one of its fields: ${quoted(Object.keys(fields))}`);
    }
    const { singular, ordered = false, initial = [], phrases = true } = options;
    if (!singular) refuse(name, place, 'needs a "singular": the name of one row');
    const composite = Array.isArray(options.key);
    return declare({ kind: 'list', name, place, schema, fields, keys, composite, singular, ordered, initial, phrases });
  },

  value<S extends z.ZodType>(name: string, schema: S, options: ValueOptions<z.output<S>>): ValueClaim<z.output<S>> {
    const place = callerOf(claim.value);
    if (!isSchema(schema)) refuse(name, place, 'needs a zod schema');
    if (!options || !('initial' in options)) refuse(name, place, `needs an "initial" value, or initial: 'observed'`);
    return declare({ kind: 'value', name, place, schema, initial: options.initial, phrases: options.phrases ?? true });
  },
};

interface CommonDefinition {
  name: string;
  place: Place;
  schema: Schema;
  initial: unknown;
  phrases: boolean;
}

export interface ListDefinition extends CommonDefinition {
  kind: 'list';
  fields: Fields;
  keys: string[];
  composite: boolean;
  singular: string;
  ordered: boolean;
}

export interface ValueDefinition extends CommonDefinition {
  kind: 'value';
}

/** What a `Claim` is inside the library. */
export type ClaimDefinition = ListDefinition | ValueDefinition;

export const declaredClaims = new Set<ClaimDefinition>();

export function definitionOfClaim(candidate: unknown, user: string): ClaimDefinition {
  if (declaredClaims.has(candidate as ClaimDefinition)) return candidate as ClaimDefinition;
  throw new TestMistake(
    `${user} needs a claim made by claim.list() or claim.value(), but was given ${String(candidate)}.`,
  );
}

function declare<Definition extends ClaimDefinition>(definition: Definition): Definition {
  declaredClaims.add(definition);
  return definition;
}

function refuse(name: string, place: Place, problem: string): never {
  throw new TestMistake(`The claim "${name}" (${formatPlace(place)}) ${problem}.`);
}

import type { Claimed, ListClaim, ValueClaim } from './claim.js';

/** Reads a list claim. Every row that it gives is a copy. */
export interface ListReader<Row, Key> {
  get(key: Key): Row | undefined;
  has(key: Key): boolean;
  all(): Row[];
}

export interface ListWriter<Row, Key, Draft> extends ListReader<Row, Key> {
  /** Claims a new row, at the end. Fields outside the claim's schema are left out. */
  add(row: Draft): void;
  update(key: Key, patch: Partial<Draft>): void;
  remove(key: Key): void;
}

export interface ValueReader<Value> {
  get(): Value;
}

export interface ValueWriter<Value> extends ValueReader<Value> {
  set(value: Claimed<Value>): void;
}

/** The claims, for the running act or set-up. */
export interface Claims {
  of<Row, Key, Draft>(claim: ListClaim<Row, Key, Draft>): ListWriter<Row, Key, Draft>;
  of<Value>(claim: ValueClaim<Value>): ValueWriter<Value>;
}

/** The claims, for assertors, tear-down and plain steps. */
export interface ReadonlyClaims {
  of<Row, Key>(claim: ListClaim<Row, Key>): ListReader<Row, Key>;
  of<Value>(claim: ValueClaim<Value>): ValueReader<Value>;
}

/** The claims' values, as last verified against the system. */
export interface State {
  of<Row>(claim: ListClaim<Row>): readonly Readonly<Row>[];
  of<Value>(claim: ValueClaim<Value>): Readonly<Value>;
}

import { agrees, copyOf, fingerprint, type Row } from '../../comparison/values.js';
import { showField, showInText } from '../../values/show.js';
import type { ListDefinition } from '../claim.js';
import type { Author } from '../claim-state.js';

/** A claimed row. Never changed once stored, so a checkpoint can share it. */
export interface ClaimedRow {
  row: Row;
  author: Author | undefined;
  /** For a row that was updated: who last claimed each field that the update left alone. */
  fieldAuthors?: Record<string, Author | undefined>;
  /** The fields that were claimed with a matcher, and whether they still wait for their values. */
  madeUp?: string[];
  hasMatcher?: boolean;
  /** The first version of a row that was updated, which identifies it across a change of key. */
  origin?: ClaimedRow;
}

export type ClaimedRows = Map<unknown, ClaimedRow>;

export function authorOfField({ author, fieldAuthors }: ClaimedRow, name: string): Author | undefined {
  return fieldAuthors && name in fieldAuthors ? fieldAuthors[name] : author;
}

export function idOfRow({ keys }: ListDefinition, row: Row): unknown {
  if (keys.length > 1) return fingerprint(keys.map((key) => row[key]));
  const key = row[keys[0] as string];
  return typeof key === 'object' ? `\0${fingerprint(key)}` : key;
}

export function rowOfKey({ keys, composite }: ListDefinition, key: unknown): Row {
  return composite ? (key as Row) : { [keys[0] as string]: key };
}

export function idOfKey(claim: ListDefinition, key: unknown): unknown {
  return idOfRow(claim, rowOfKey(claim, key));
}

export function fieldAgrees({ fields }: ListDefinition, name: string, claimed: Row, observed: Row): boolean {
  return claimed[name] === observed[name] || agrees(claimed[name], copyOf(observed[name], fields[name]));
}

export function rowAgrees(claim: ListDefinition, claimed: Row, observed: Row): boolean {
  for (const name in claim.fields) if (!fieldAgrees(claim, name, claimed, observed)) return false;
  return true;
}

/** Such as `to-do "Buy milk"`. */
export function nameRow({ singular, keys }: ListDefinition, row: Row): string {
  const [first, ...others] = keys.map((key) => showField(key, row[key], showInText));
  return `${singular} ${first}${others.length > 0 ? ` (${others.join(', ')})` : ''}`;
}

import { Unknown } from './made-up.js';
import type { Pins } from './pins.js';
import { fingerprint, hasFields, type Row, unknownsIn } from './values.js';

/** Observed rows that agree in what is known of a claimed one. Those before `firstFree` are taken. */
export interface Bucket {
  rows: Row[];
  firstFree: number;
}

/** The observed rows of one list that no known row accounts for, indexed by whatever is known of the others. */
export class Pool {
  readonly taken = new Set<Row>();
  readonly #indexes = new Map<string, Map<string, Bucket>>();
  readonly #buckets = new Map<Row, [Bucket, number][]>();

  constructor(private readonly rows: readonly Row[]) {}

  bucketFor(claimed: Row, pins: Pins): Bucket {
    const row = pins.fill(claimed);
    const paths = knownPaths(row, []);
    const mask = JSON.stringify(paths);
    let index = this.#indexes.get(mask);
    if (!index) {
      index = this.#index(paths);
      this.#indexes.set(mask, index);
    }
    const bucket = index.get(printAt(row, paths)) ?? { rows: [], firstFree: 0 };
    while (this.taken.has(bucket.rows[bucket.firstFree] as Row)) bucket.firstFree++;
    return bucket;
  }

  release(row: Row): void {
    this.taken.delete(row);
    for (const [bucket, at] of this.#buckets.get(row) ?? []) bucket.firstFree = Math.min(bucket.firstFree, at);
  }

  #index(paths: string[][]): Map<string, Bucket> {
    const index = new Map<string, Bucket>();
    for (const row of this.rows) {
      const print = printAt(row, paths);
      const bucket = index.get(print) ?? { rows: [], firstFree: 0 };
      index.set(print, bucket);
      this.#buckets.set(row, [...(this.#buckets.get(row) ?? []), [bucket, bucket.rows.push(row) - 1]]);
    }
    return index;
  }
}

function knownPaths(value: unknown, path: string[]): string[][] {
  if (value instanceof Unknown) return [];
  if (unknownsIn(value).length === 0) return [path];
  if (!hasFields(value) && !Array.isArray(value)) return [];
  return Object.entries(value).flatMap(([name, part]) => knownPaths(part, [...path, name]));
}

function printAt(row: Row, paths: string[][]): string {
  return fingerprint(paths.map((path) => path.reduce<unknown>((part, name) => (part as Row | undefined)?.[name], row)));
}

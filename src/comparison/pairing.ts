import type { Unknown } from './made-up.js';
import type { Pins } from './pins.js';
import type { Pool } from './pool.js';
import { hasFields, type Row, unknownsIn } from './values.js';

/** A claimed row that holds unknown values. */
export interface OpenRow {
  row: Row;
  pool: Pool;
  /** In an ordered list: the observed row in its place. */
  opposite?: Row | undefined;
}

/** How many pairings may be taken back before the search gives up. */
const MOST_RETREATS = 5000;

/**
 * Pins unknown values, so that each of these rows is a different observed one. The rows may be of several claims, since a
 * made-up key that two rows could have is told by what refers to it. Where there is no way, it pins as many as come
 * easily, which leaves the fewest rows in the failure.
 */
export function pinRows(rows: readonly OpenRow[], pins: Pins): void {
  const ordered = rows.length > 1 ? inLinkedOrder(rows, pins) : rows;
  if (search(ordered, pins)) return;
  for (const open of ordered) choices(open, pins, true).next();
}

function search(rows: readonly OpenRow[], pins: Pins): boolean {
  const path: Generator<void>[] = [];
  let retreats = MOST_RETREATS;
  while (path.length < rows.length) {
    let step = choices(rows[path.length] as OpenRow, pins, false);
    while (step.next(retreats <= 0).done) {
      const earlier = path.pop();
      if (!earlier) return false;
      step = earlier;
      retreats--;
    }
    path.push(step);
  }
  return true;
}

/** Pairs the row with each observed one that it could be, in turn. Given `true`, it takes the last back and ends. */
function* choices({ row, pool, opposite }: OpenRow, pins: Pins, anyPlace: boolean): Generator<void, void, unknown> {
  const mark = pins.mark;
  const { rows, firstFree } = opposite && !anyPlace ? { rows: [], firstFree: 0 } : pool.bucketFor(row, pins);
  for (let at = opposite ? firstFree - 1 : firstFree; at < rows.length; at++) {
    const observed = (at < firstFree ? opposite : rows[at]) as Row;
    if (pool.taken.has(observed) || !pins.match(row, observed)) continue;
    pool.taken.add(observed);
    const giveUp = yield;
    pool.release(observed);
    pins.forgetSince(mark);
    if (giveUp) return;
  }
}

/** Rows that share values follow each other, from the one with the fewest choices, so a wrong pairing shows at once. */
function inLinkedOrder(rows: readonly OpenRow[], pins: Pins): OpenRow[] {
  const sharing = new Map<Unknown, OpenRow[]>();
  const counts = new Map<OpenRow, number>();
  for (const open of rows) {
    counts.set(open, open.opposite ? 1 : open.pool.bucketFor(open.row, pins).rows.length);
    for (const unknown of unknownsIn(open.row)) {
      if (!sharing.has(unknown)) sharing.set(unknown, []);
      sharing.get(unknown)?.push(open);
    }
  }
  const byCount = (a: OpenRow, b: OpenRow): number => (counts.get(a) as number) - (counts.get(b) as number);
  const groups: OpenRow[][] = [];
  const placed = new Set<OpenRow>();
  for (const first of rows.toSorted(byCount)) {
    if (placed.has(first)) continue;
    const group = new Set([first]);
    for (const open of group) {
      placed.add(open);
      for (const unknown of unknownsIn(open.row)) {
        for (const other of sharing.get(unknown) ?? []) group.add(other);
        sharing.delete(unknown);
      }
    }
    groups.push([...group]);
  }
  // A row that nothing refers to could take the place of one that something does.
  const linked = groups.sort((a, b) => b.length - a.length).flat();
  // A set doesn't tell which of its members is which.
  return [...linked.filter(({ row }) => !hasOpenSet(row)), ...linked.filter(({ row }) => hasOpenSet(row))];
}

function hasOpenSet(value: unknown): boolean {
  if (value instanceof Set || value instanceof Map) return unknownsIn(value).length > 0;
  return (hasFields(value) || Array.isArray(value)) && Object.values(value).some(hasOpenSet);
}

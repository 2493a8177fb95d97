import { SystemFailure, TestMistake } from '../failures/failure.js';
import { label } from '../failures/wording.js';
import { describe } from '../values/schema.js';
import { type Cell, lookOf, printOf } from './cells.js';
import { type MarkedRow, rowTable } from './row-table.js';
import type { Row } from './values.js';

/** A table that an analyst wrote. Each row has a cell for each column. */
export interface WrittenRows {
  /** What the rows are, such as `to-dos`. */
  name: string;
  columns: readonly string[];
  rows: readonly (readonly Cell[])[];
}

export function valuesOf({ columns, rows }: WrittenRows): Row[] {
  return rows.map((cells) => Object.fromEntries(columns.map((name, at) => [name, cells[at]?.value])));
}

/** Throws unless there are these rows and no others. */
export function requireExactly(written: WrittenRows, actual: readonly Row[], ordered: boolean): void {
  const { name, columns, rows } = written;
  const { missing, extra } = unpaired(written, actual);
  const marks = [...marked('-', missing, MISSING), ...marked('+', extra, 'in the system, but not expected')];
  if (marks.length > 0) throw failure(`The ${name} are not as expected:`, columns, marks, rows.length - missing.length);

  const at = ordered ? rows.findIndex((cells, index) => !matches(cells, columns, actual[index] as Row)) : -1;
  if (at < 0) return;
  throw failure(`The ${name} are in another order:`, columns, [
    ...marked('-', [valuesOf(written)[at] as Row], `expected as row ${at + 1}`),
    ...marked('+', [actual[at] as Row], `row ${at + 1} in the system`),
  ]);
}

/** Throws unless each of these rows matches a different one. */
export function requireAll(written: WrittenRows, actual: readonly Row[]): void {
  const { name, columns, rows } = written;
  const { missing, extra } = unpaired(written, actual);
  if (missing.length === 0) return;
  const marks = [...marked('-', missing, MISSING), ...marked(' ', mostAlike(extra, missing, columns), 'in the system')];
  throw failure(`The ${name} are not as expected:`, columns, marks, rows.length - missing.length);
}

/** Throws if any of these rows matches one, or looks as if it did. */
export function requireNone(written: WrittenRows, actual: readonly Row[]): void {
  const { name, columns, rows } = written;
  const schemas = rows[0]?.map(({ schema }) => schema) ?? [];
  const exact = new Groups(actual, (row) => columns.map((column, at) => printOf(row[column], schemas[at])));
  const alike = new Groups(actual, (row) => columns.map((column, at) => lookOf(row[column], schemas[at])));
  const values = valuesOf(written);
  const marks = rows.flatMap((cells, at): MarkedRow[] => {
    const row = values[at] as Row;
    if (exact.fitting(cells.map(({ prints }) => prints)).length > 0) return marked('+', [row], 'in the system');
    const [lookAlike] = alike.fitting(cells.map(({ looks }) => looks))[0]?.rows ?? [];
    return lookAlike
      ? [...marked(' ', [row], 'as written'), ...marked('+', [lookAlike], 'in the system, and looks the same')]
      : [];
  });
  if (marks.length > 0) throw failure(`The ${name} include what they should not:`, columns, marks);

  for (const [at, column] of columns.entries()) {
    const schema = schemas[at];
    const isText = rows.some((cells) => typeof cells[at]?.value === 'string');
    if (
      !isText ||
      !schema ||
      describe(schema, 'out').type !== 'unknown' ||
      !actual.some((row) => isUnwritable(row[column]))
    )
      continue;
    throw new TestMistake(
      `The ${label(column)} of the ${name} holds objects that no cell can equal, so this line could not fail. ` +
        'Give that field a schema, or leave the column out.',
    );
  }
}

const MISSING = 'expected, but not in the system';

interface Group {
  keys: string[];
  rows: Row[];
  /** The written rows that stand for some of them. */
  takenBy: number[];
}

/** Rows that are the same in the table's columns. */
class Groups {
  readonly byKey = new Map<string, Group>();

  constructor(rows: readonly Row[], keysOf: (row: Row) => string[]) {
    for (const row of rows) {
      const keys = keysOf(row);
      const key = JSON.stringify(keys);
      const group = this.byKey.get(key) ?? { keys, rows: [], takenBy: [] };
      this.byKey.set(key, group);
      group.rows.push(row);
    }
  }

  /** Those that have one of the given keys in each column. */
  fitting(wanted: readonly ReadonlySet<string>[]): Group[] {
    if (wanted.reduce((count, { size }) => count * size, 1) > this.byKey.size)
      return [...this.byKey.values()].filter(({ keys }) => keys.every((key, at) => wanted[at]?.has(key)));
    const mixes = wanted.reduce<string[][]>(
      (starts, keys) => starts.flatMap((start) => [...keys].map((key) => [...start, key])),
      [[]],
    );
    return mixes.flatMap((keys) => this.byKey.get(JSON.stringify(keys)) ?? []);
  }
}

/** Pairs as many as can be. A cell that could mean two things gives way to one that can't. */
function unpaired(written: WrittenRows, actual: readonly Row[]): { missing: Row[]; extra: Row[] } {
  const { columns, rows } = written;
  const groups = new Groups(actual, (row) => columns.map((name, at) => printOf(row[name], rows[0]?.[at]?.schema)));
  const choices = rows.map((cells) => groups.fitting(cells.map(({ prints }) => prints)));
  const place = (index: number, tried: Set<Group>): boolean => {
    const own = choices[index] ?? [];
    const free = own.find((group) => group.takenBy.length < group.rows.length);
    if (free) return free.takenBy.push(index) > 0;
    return own.some((group) => {
      if (tried.has(group)) return false;
      tried.add(group);
      const at = group.takenBy.findIndex((other) => (choices[other]?.length ?? 0) > 1 && place(other, tried));
      if (at >= 0) group.takenBy[at] = index;
      return at >= 0;
    });
  };
  const missing = valuesOf(written).filter((_, index) => !place(index, new Set()));
  const extra = [...groups.byKey.values()].flatMap((group) => group.rows.slice(group.takenBy.length));
  return { missing, extra };
}

function matches(cells: readonly Cell[], columns: readonly string[], row: Row): boolean {
  return columns.every((name, at) => cells[at]?.matches(row[name]));
}

function mostAlike(rows: Row[], [wanted = {}]: Row[], columns: readonly string[]): Row[] {
  const shared = (row: Row): number =>
    columns.filter((name) => lookOf(row[name], undefined) === lookOf(wanted[name], undefined)).length;
  return rows
    .map((row) => ({ row, score: shared(row) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, 3)
    .map(({ row }) => row);
}

function isUnwritable(value: unknown): boolean {
  return (
    typeof value === 'object' && value !== null && typeof (value as { toJSON?(): unknown }).toJSON?.() !== 'string'
  );
}

function marked(mark: MarkedRow['mark'], rows: readonly Row[], note: string): MarkedRow[] {
  return rows.map((row) => ({ mark, row, note }));
}

function failure(heading: string, columns: readonly string[], rows: MarkedRow[], matching = 0): SystemFailure {
  return new SystemFailure(`${heading}\n${rowTable(columns, rows, matching)}`);
}

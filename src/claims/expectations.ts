import { type MarkedRow, rowTable } from '../comparison/row-table.js';
import { fingerprint, type Row } from '../comparison/values.js';
import { without } from '../comparison/without.js';
import { SystemFailure, TestMistake } from '../failures/failure.js';
import { counted, label } from '../failures/wording.js';
import { cellValue, fieldsNamed, valueFor } from '../values/field-value.js';
import { inRow } from '../values/fill-params.js';
import type { Schema } from '../values/schema.js';
import type { ClaimDefinition, ListDefinition, ValueDefinition } from './claim.js';
import { nameRow } from './lists/list-rows.js';
import { showPair } from './value-state.js';

/** What an analyst expects of one claim, with the written values already converted. */
export interface Expectation {
  claim: ClaimDefinition;
  expected: Row;
  /** Throws unless the claim's verified value meets it. */
  judge(value: never): void;
}

export type Table = readonly (readonly string[])[];
export type RowRule = 'are' | 'include' | 'do not include';

export function expectRows(claim: ListDefinition, rule: RowRule, table: Table, locale: string): Expectation {
  const [headings = [], ...body] = table;
  const columns = fieldsNamed(headings, claim.fields, `the ${claim.name}`);
  if (body.length === 0 && rule !== 'are')
    throw new TestMistake('The table has headings but no rows, so it checks nothing.');
  const convert = (cells: readonly string[]): Row =>
    Object.fromEntries(
      columns.map((name, at) => [
        name,
        valueFor(name, claim.fields[name] as Schema, cellValue(cells[at] ?? ''), locale),
      ]),
    );
  const rows = body.map((cells, index) => inRow(index, () => convert(cells)));
  return { claim, expected: { rows }, judge: (actual: Row[]) => judgeRows(claim, rule, columns, rows, actual) };
}

export function expectCount(claim: ListDefinition, count: number): Expectation {
  const judge = (rows: Row[]): void => {
    if (rows.length === count) return;
    const found = rows.length > 0 ? `:\n${plainTable(Object.keys(claim.fields), rows)}` : '.';
    throw new SystemFailure(
      `Expected ${counted(count, claim.singular, claim.name)}, but the system has ${rows.length}${found}`,
    );
  };
  return { claim, expected: { count }, judge };
}

/** Where the key has several fields, the first of them must name one row. */
export function expectField(
  claim: ListDefinition,
  keyText: string,
  heading: string,
  text: string,
  locale: string,
): Expectation {
  const keyName = claim.keys[0] as string;
  const [name = ''] = fieldsNamed([heading], claim.fields, `the ${claim.name}`);
  const key = valueFor(keyName, claim.fields[keyName] as Schema, keyText, locale);
  const value = valueFor(name, claim.fields[name] as Schema, text, locale);
  const subject = nameRow({ ...claim, keys: [keyName] }, { [keyName]: key });

  const judge = (rows: Row[]): void => {
    const [row, ...others] = rows.filter((candidate) => written(candidate[keyName]) === written(key));
    if (!row) {
      const found = rows.length > 0 ? ` The ${claim.name} are:\n${plainTable(claim.keys, rows)}` : '';
      throw new SystemFailure(`There is no ${subject}.${found}`);
    }
    if (others.length > 0) {
      throw new TestMistake(
        `There is more than one ${subject}. Say which with "the ${claim.name} include:" and a table.`,
      );
    }
    if (written(row[name]) === written(value)) return;
    const [expected, actual] = showPair(name, value, row[name]);
    throw new SystemFailure(`The ${subject} has ${label(name)} ${actual}, not ${expected}.`);
  };
  return { claim, expected: { [keyName]: key, [name]: value }, judge };
}

export function expectValue(claim: ValueDefinition, text: string, locale: string): Expectation {
  const value = valueFor(claim.name, claim.schema, text, locale);
  const judge = (actual: unknown): void => {
    if (written(actual) === written(value)) return;
    const [expected, found] = showPair(claim.name, value, actual);
    throw new SystemFailure(`The ${claim.name} is ${found}, not ${expected}.`);
  };
  return { claim, expected: { [claim.name]: value }, judge };
}

function judgeRows(claim: ListDefinition, rule: RowRule, columns: string[], expected: Row[], actual: Row[]): void {
  const identify = (row: Row): string => columns.map((name) => written(row[name])).join();
  const fail = (heading: string, rows: MarkedRow[], matching = 0): void => {
    if (rows.length > 0) throw new SystemFailure(`${heading}\n${rowTable(columns, rows, matching)}`);
  };
  const missing = without(expected, actual, identify);

  if (rule === 'do not include') {
    const present = new Set(actual.map(identify));
    const found = expected.filter((row) => present.has(identify(row)));
    fail(`The ${claim.name} include what they should not:`, marked('+', found, 'in the system'));
    return;
  }
  const extra = without(actual, expected, identify);
  const rows = marked('-', missing, 'expected, but not in the system');
  if (rule === 'are') rows.push(...marked('+', extra, 'in the system, but not expected'));
  else if (missing.length > 0) rows.push(...marked(' ', mostAlike(extra, missing, columns), 'in the system'));
  fail(`The ${claim.name} are not as expected:`, rows, expected.length - missing.length);

  if (rule !== 'are' || !claim.ordered) return;
  const at = expected.findIndex((row, index) => identify(row) !== identify(actual[index] as Row));
  if (at < 0) return;
  fail(`The ${claim.name} are in another order:`, [
    ...marked('-', [expected[at] as Row], `expected as row ${at + 1}`),
    ...marked('+', [actual[at] as Row], `row ${at + 1} in the system`),
  ]);
}

function mostAlike(rows: Row[], [wanted = {}]: Row[], columns: string[]): Row[] {
  const shared = (row: Row): number => columns.filter((name) => written(row[name]) === written(wanted[name])).length;
  return rows
    .map((row) => ({ row, score: shared(row) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, 3)
    .map(({ row }) => row);
}

/** An analyst has one way to write "nothing", so null and undefined are the same here. */
function written(value: unknown): string {
  return fingerprint(value ?? undefined);
}

function marked(mark: MarkedRow['mark'], rows: Row[], note?: string): MarkedRow[] {
  return rows.map((row) => ({ mark, row, note }));
}

function plainTable(columns: string[], rows: Row[]): string {
  return rowTable(columns, marked(' ', rows));
}

import { findField, isBlank } from './field-value.js';
import { attempt } from './locale.js';
import { accepts, emptyValue } from './read-text.js';
import type { Fields } from './schema.js';

export type Table = readonly (readonly string[])[];

/**
 * A table without what only draws it: Markdown's rule under the headings, the empty columns of a wiki's doubled
 * bars, and empty rows that can't be rows of these fields. They are valid Gherkin, so the reader leaves them in.
 */
export function tableData(table: Table, fields: Fields): Table {
  const [first = []] = table;
  const isUsed = first.map((heading, at) => !isBlank(heading) || table.some((row) => !isBlank(row[at] ?? '')));
  // In a table of fields and values, the values may all be empty.
  const isNarrowed = first.length > 2 && isUsed.includes(false);
  const rows = isNarrowed ? table.map((row) => row.filter((_, at) => isUsed[at])) : table;
  const [headings = []] = rows;
  const isGap = (row: readonly string[]): boolean =>
    row.length > 1 && row.every(isBlank) && !headings.every((heading) => mayBeEmpty(heading, fields));
  return rows.filter((row, index) => index === 0 || !((index === 1 && row.every(isRule)) || isGap(row)));
}

/** Whether a cell is part of Markdown's rule under a table's headings. */
export function isRule(cell: string): boolean {
  return /^\s*(?::?-{3,}:?|:-+:?|-+:)\s*$/.test(cell);
}

function mayBeEmpty(heading: string, fields: Fields): boolean {
  const name = findField(heading, fields);
  const field = name === undefined ? undefined : fields[name];
  return field !== undefined && attempt(() => emptyValue(field)).some((input) => accepts(field, input));
}

import { counted, label } from '../failures/wording.js';
import { show, showExactly, showField } from '../values/show.js';
import { fingerprint, type Row } from './values.js';

export interface MarkedRow {
  mark: '-' | '+' | ' ';
  row: Row;
  note?: string;
}

const MOST_ROWS = 20;

/** Rows as a Gherkin table, each with a mark before it and a note after it. */
export function rowTable(columns: readonly string[], rows: readonly MarkedRow[], matching = 0): string {
  const shown = rows.slice(0, MOST_ROWS);
  const cellsByColumn = columns.map((column) => {
    const values = shown.map(({ row }) => row[column]);
    const style = lookAlike(values) ? showExactly : show;
    const cells = [label(column), ...values.map((value) => showField(column, value, style))];
    const width = Math.max(...cells.map(({ length }) => length));
    return cells.map((cell) => cell.padEnd(width));
  });
  const lines = [{ mark: ' ', note: undefined }, ...shown].map(
    ({ mark, note }, index) =>
      `  ${mark} | ${cellsByColumn.map((cells) => cells[index]).join(' | ')} |${note ? `    ${note}` : ''}`,
  );
  if (rows.length > shown.length) lines.push(`    and ${counted(rows.length - shown.length, 'more row')}`);
  if (matching > 0) lines.push(`    ${counted(matching, 'other row matches', 'other rows match')}`);
  return lines.join('\n');
}

/** Whether values that differ, such as 5 and "5", would be shown the same. */
export function lookAlike(values: readonly unknown[]): boolean {
  return new Set(values.map(show)).size < new Set(values.map(fingerprint)).size;
}

import { normalName } from '../failures/wording.js';
import { PLACEHOLDER } from './placeholders.js';

const MOST_TABLES = 20;

/** Tells whether a step's text matches a phrase once its `<placeholders>` have values. */
export function withPlaceholders(
  isKnown: (text: string) => boolean,
  lines: readonly string[],
): (text: string) => boolean {
  let examples: Map<string, string>[] | undefined;
  return (text) => {
    if (isKnown(text)) return true;
    if (!text.includes('<')) return false;
    examples ??= firstRows(lines);
    const names = Array.from(text.matchAll(PLACEHOLDER), ([, name]) => normalName(name as string));
    const rows = examples.filter((row) => names.some((name) => row.has(name))).slice(0, MOST_TABLES);
    const fill = (row: Map<string, string> | undefined, sample: string): string =>
      text.replace(PLACEHOLDER, (_, name: string) => row?.get(normalName(name)) ?? sample);
    return (
      rows.some((row) => isKnown(fill(row, '1'))) ||
      ['1', 'x', '"x"'].some((sample) => isKnown(fill(undefined, sample)))
    );
  };
}

/** Each table's first row by its headings, roughly: the file can't be parsed yet, and these are only samples. */
function firstRows(lines: readonly string[]): Map<string, string>[] {
  const cellsOf = (line = ''): string[] =>
    line
      .trim()
      .replace(/^\|+/, '')
      .split(/\|+|\t/)
      .map((cell) => cell.trim());
  const isRow = (line = ''): boolean => /\||\S\t/.test(line);
  return lines.flatMap((line, index) => {
    if (!isRow(line) || isRow(lines[index - 1]) || !isRow(lines[index + 1])) return [];
    const values = cellsOf(lines[index + 1]);
    return new Map(cellsOf(line).map((heading, at) => [normalName(heading), values[at] ?? '']));
  });
}

import { normalName } from '../failures/wording.js';
import { PLACEHOLDER } from './placeholders.js';
import type { Match, Vocabulary } from './vocabulary.js';

const MOST_TABLES = 20;

/** Finds the phrase that a step's text matches once its `<placeholders>` have values. */
export function withPlaceholders({ matchOf }: Vocabulary, lines: readonly string[]): Vocabulary['matchOf'] {
  let examples: Map<string, string>[] | undefined;
  return (text) => {
    const match = matchOf(text);
    if (match || !text.includes('<')) return match;
    examples ??= firstRows(lines);
    const names = Array.from(text.matchAll(PLACEHOLDER), ([, name]) => normalName(name as string));
    const rows = examples.filter((row) => names.some((name) => row.has(name))).slice(0, MOST_TABLES);
    const fill = (row: Map<string, string> | undefined, sample: string): string =>
      text.replace(PLACEHOLDER, (_, name: string) => row?.get(normalName(name)) ?? sample);
    const filled = [
      ...rows.map((row) => fill(row, '1')),
      ...['1', 'x', '"x"'].map((sample) => fill(undefined, sample)),
    ];
    return filled.reduce<Match | undefined>((found, sample) => found ?? matchOf(sample), undefined);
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

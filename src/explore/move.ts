import { LineMistake, type Planner } from '../phrases/planner.js';
import { fillTemplate, type Template } from '../phrases/template.js';
import type { Line } from '../steps/line.js';
import type { ActStep } from '../steps/step.js';

/** One act, kept as the text that a feature file would have, so that whatever is explored can be written down. */
export interface Move {
  template: Template;
  texts: string[];
  table?: string[][] | undefined;
  docString?: string | undefined;
}

/** A case that the explorer makes up. */
export interface Trial {
  language: string;
  tags: string[];
  /** Seeds `random`, here and in the written file. */
  randomTag: string;
  moves: Move[];
}

export function lineOf({ template, texts, table, docString }: Move, language: string, number: number): Line {
  return {
    keyword: '',
    text: fillTemplate(template, texts),
    place: { file: 'act', line: number },
    intent: 'act',
    language,
    table,
    docString,
  };
}

/** The act that this line would perform if it were read from a file. Nothing, if it would not perform exactly one. */
export async function actOf(line: Line, planner: Planner): Promise<ActStep | undefined> {
  if (/[\n\r]|\s$/.test(line.text) || line.table?.some(isLostInAFile)) return undefined;
  try {
    const [step, ...more] = await planner.plan(line, {});
    return step?.kind === 'act' && more.length === 0 ? step : undefined;
  } catch (error) {
    if (error instanceof LineMistake) return undefined;
    throw error;
  }
}

/** The parser trims cells, and the reader leaves out rows that are empty or only draw the table. */
function isLostInAFile(row: readonly string[]): boolean {
  return (
    row.some((cell) => cell !== cell.trim()) ||
    (row.length > 1 && row.every((cell) => cell === '')) ||
    row.every((cell) => /^:?-{2,}:?$/.test(cell))
  );
}

/** Every value that the move has written, headings aside. */
export function textsOf({ texts, table, docString }: Move): string[] {
  return [...texts, ...(table?.slice(1).flat() ?? []), ...(docString === undefined ? [] : [docString])];
}

/** The moves with one text changed wherever it stands, so that acts which named one thing still do. */
export function substitute(moves: readonly Move[], from: string, to: string): Move[] {
  const swap = (text: string): string => (text === from ? to : text);
  return moves.map(({ template, texts, table, docString }) => ({
    template,
    texts: texts.map(swap),
    table: table?.map((row, index) => (index === 0 ? row : row.map(swap))),
    docString: docString === undefined ? undefined : swap(docString),
  }));
}

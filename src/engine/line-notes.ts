import { mask } from '../failures/secrets.js';
import { counted } from '../failures/wording.js';
import { callersOf, type Line, textOf } from '../steps/line.js';

const MOST_CHANGES = 6;
const MOST_LINES = 60;

/** The short account of one line that goes into the report: what changed, and a segment's inner lines. */
export class LineNotes {
  /** False if any of the line's steps was missing or left unjudged. */
  complete = true;
  readonly #lines: string[] = [];
  #current: Line | undefined;
  #margin = '';
  #changes: string[] = [];

  enter(line: Line): void {
    if (line === this.#current) return;
    this.#flush();
    this.#current = line;
    const depth = line.calledBy ? callersOf(line).length : 0;
    if (depth > 0) this.#lines.push(`${'  '.repeat(depth - 1)}${textOf(line)}`);
    this.#margin = '  '.repeat(depth);
  }

  add(notes: readonly string[]): void {
    for (const note of notes) this.#changes.push(note);
  }

  text(): string {
    this.#flush();
    return mask(shortened(this.#lines, MOST_LINES, 'more line').join('\n'));
  }

  #flush(): void {
    for (const change of shortened(this.#changes, MOST_CHANGES, 'more change')) this.#lines.push(this.#margin + change);
    this.#changes = [];
  }
}

function shortened(lines: string[], most: number, rest: string): string[] {
  return lines.length > most ? [...lines.slice(0, most - 1), `… and ${counted(lines.length - most + 1, rest)}`] : lines;
}

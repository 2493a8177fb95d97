import { stripVTControlCharacters } from 'node:util';
import { indent } from '../../failures/wording.js';
import { maskedJson, shortened } from '../evidence.js';

const CHARACTERS_A_LINE = 200;

/** The end of a command's output. */
export class LastLines {
  readonly #lines: string[] = [];

  constructor(private readonly most: number) {}

  add(line: string): void {
    if (this.#lines.push(line) > this.most) this.#lines.shift();
  }

  /** To follow a sentence about the command. */
  describe(): string {
    if (this.#lines.length === 0) return ' It wrote nothing.';
    return ` Its last output:\n${indent(shortened(this.#lines.map(readable).join('\n'), this.most * CHARACTERS_A_LINE))}`;
  }
}

export function readable(line: string): string {
  return maskedJson(stripVTControlCharacters(line));
}

import type { Failure } from '../failures/failure.js';
import { formatPlace, type Place } from '../failures/place.js';

/** One line of a case, as its author wrote it. */
export interface Line {
  /** With its trailing space, where the language has one. */
  keyword: string;
  text: string;
  place: Place;
  /** What the keyword says that the line is. `And` takes it from the line before. */
  intent: 'act' | 'check' | 'either';
  language: string;
  table?: readonly (readonly string[])[] | undefined;
  docString?: string | undefined;
  /** Its scenario's tags, which choose among phrases that have `tags`. */
  tags?: readonly string[] | undefined;
  /** For a line of a segment, or one in a table's cell. */
  calledBy?: Line | undefined;
}

export function textOf({ keyword, text }: Line): string {
  return `${keyword}${text}`;
}

export function describeLine(line: Line): string {
  return `${textOf(line)}    ${formatPlace(line.place)}`;
}

/** The line, and below it the lines that called it. */
export function describeCalls(line: Line): string {
  return [describeLine(line), ...callersOf(line).map((caller) => `  called by: ${describeLine(caller)}`)].join('\n');
}

export function underLine(line: Line, failure: Failure): Failure {
  return failure.retold(`${describeCalls(line)}\n\n${failure.message}`);
}

export function callersOf({ calledBy }: Line): Line[] {
  return calledBy ? [calledBy, ...callersOf(calledBy)] : [];
}

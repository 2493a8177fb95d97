import type { Expression } from '@cucumber/cucumber-expressions';
import type { DeclaredPhrase } from '../actors/registry.js';
import { TestMistake } from '../failures/failure.js';
import type { Place } from '../failures/place.js';
import type { Line } from '../steps/line.js';
import type { Step } from '../steps/step.js';
import type { Fields } from '../values/schema.js';

/** Something that a line can say. */
export interface Phrase {
  kind: 'actor' | 'check' | 'built-in' | 'segment' | 'plain step';
  keyword: 'Given' | 'When' | 'Then';
  pattern: string | RegExp;
  /** The pattern as an analyst should see it. */
  display: string;
  place: Place;
  declared?: DeclaredPhrase;
  segment?: Segment;
  /** For a built-in phrase: the fields that it can name, and a line that uses it. */
  fields?: Fields;
  example?(): string | undefined;
  expectsRefusal?: boolean;
  /** For `I perform …`: the name of the actor that a line asks for. */
  actorIn?(text: string): string | undefined;
  /** `values` are the placeholders: as written, or as a custom parameter type made them. */
  steps(line: Line, values: unknown[], locale: string): Step[];
}

export interface CompiledPhrase extends Phrase {
  expression: Expression;
  regexp: RegExp;
}

/** A scenario tagged `@segment`. Plain data, so that it can be handed to workers. */
export interface Segment {
  name: string;
  place: Place;
  lines: Line[];
}

/** A quoted value in a pattern, without its quotes. */
export const QUOTED = '"((?:[^"\\\\]|\\\\.)*)"';

export function unescapeQuotes(text: string): string {
  return !text.includes('\\') ? text : text.replace(/\\(["'])/g, '$1');
}

export function rejectExtras({ table, docString }: Line, { allowTable = false } = {}): void {
  const extra = docString !== undefined ? 'doc string' : table && !allowTable ? 'table' : undefined;
  if (extra) throw new TestMistake(`This line takes no ${extra}, so the one below it would be ignored.`);
}

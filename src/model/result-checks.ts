import type { ActorClass } from '../actors/act.js';
import type { Performer } from '../actors/registry.js';
import { Cell } from '../comparison/cells.js';
import { showPair } from '../comparison/row-table.js';
import type { Row } from '../comparison/values.js';
import { requireExactly } from '../comparison/written-rows.js';
import { SystemFailure, TestMistake } from '../failures/failure.js';
import { label, quoted } from '../failures/wording.js';
import { cellValue, fieldsNamed, findField } from '../values/field-value.js';
import { inRow } from '../values/fill-params.js';
import type { Notation } from '../values/notation.js';
import { describe, type Fields, type Schema } from '../values/schema.js';
import { showInText } from '../values/show.js';
import { type Table, tableData } from '../values/table-data.js';
import { schemaLike } from '../values/zod/schema-like.js';
import { resultSchemaOf } from './results.js';

/** The last act, and what it returned. */
export interface Answer {
  actor: Performer<ActorClass>;
  result: unknown;
}

export function requireResult({ actor, result }: Answer, text: string, notation: Notation): void {
  const cell = cellFor('result', resultSchemaOf(actor), [result], text, notation);
  if (cell.matches(result)) return;
  const [expected, found] = showPair('result', cell.value, result);
  throw new SystemFailure(`The result is ${found}, not ${expected}.`);
}

export function requireResultFields({ actor, result }: Answer, pairs: Table, notation: Notation): void {
  if (!isObject(result)) throw new SystemFailure(`The result has no fields: it is ${showInText(result)}.`);
  const columns = new Columns(resultSchemaOf(actor), [result], notation);
  const names = columns.named(pairs.map(([heading = '']) => heading));
  const problems = names.flatMap((name, at) => {
    const cell = columns.cell(name, pairs[at]?.[1] ?? '');
    if (cell.matches(result[name])) return [];
    const [expected, found] = showPair(name, cell.value, result[name]);
    return `The result has ${label(name)} ${found}, not ${expected}.`;
  });
  if (problems.length > 0) throw new SystemFailure(problems.join('\n'));
}

/** The rows of a list, in order, or the fields of an object, across or down. */
export function requireResultTable(answer: Answer, table: Table, notation: Notation): void {
  const { actor, result } = answer;
  const schema = resultSchemaOf(actor);
  if (Array.isArray(result) || result instanceof Set) {
    const element = schema && describe(schema, 'out').element;
    requireItems([...result], element, table, Array.isArray(result), notation);
    return;
  }
  if (!isObject(result))
    throw new SystemFailure(`The result is no list and has no fields: it is ${showInText(result)}.`);
  const { fields } = new Columns(schema, [result], notation);
  const rows = tableData(table, fields);
  const [headings = [], values = []] = rows;
  const areFields = (names: readonly string[]): boolean => names.every((name) => findField(name, fields) !== undefined);
  const isAcross = rows.length === 2 && (headings.length !== 2 || areFields(headings));
  if (!isAcross && headings.length !== 2) {
    throw new TestMistake(
      'The result is one object, so the table needs its fields and one row, or a field and a value in each row.',
    );
  }
  requireResultFields(answer, isAcross ? headings.map((heading, at) => [heading, values[at] ?? '']) : rows, notation);
}

function requireItems(
  items: unknown[],
  element: Schema | undefined,
  table: Table,
  ordered: boolean,
  notation: Notation,
): void {
  const name = 'rows of the result';
  const areRows = element && describe(element, 'out').type !== 'unknown' ? isObjectType(element) : items.some(isObject);
  if (!areRows && (items.length > 0 || element)) {
    if (table.some(({ length }) => length !== 1))
      throw new TestMistake(
        'The result is a list of plain values, so the table needs one in each row, and no heading.',
      );
    const samples = samplesOf(items);
    const rows = table.map(([text = ''], index) => [
      inRow(index, () => cellFor('result', element, samples, text, notation)),
    ]);
    requireExactly(
      { name, columns: ['result'], rows },
      items.map((result) => ({ result })),
      ordered,
    );
    return;
  }
  if (items.length === 0 && !element) {
    // With no schema and no row, one line could be headings or a value.
    if (table.length > 1 || table[0]?.length === 1) throw new SystemFailure('The result is an empty list.');
    return;
  }
  const actual = items.map((item) => (isObject(item) ? item : {}));
  const columns = new Columns(element, actual, notation);
  const [headings = [], ...body] = tableData(table, columns.fields);
  const names = columns.named(headings);
  const rows = body.map((texts, index) =>
    inRow(index, () => names.map((column, at) => columns.cell(column, texts[at] ?? ''))),
  );
  requireExactly({ name, columns: names, rows }, actual, ordered);
}

/** The fields of some objects: those of their schema, or else those that they have. */
class Columns {
  readonly fields: Fields;
  readonly #described: Fields | undefined;
  readonly #samples = new Map<string, unknown[]>();

  constructor(
    schema: Schema | undefined,
    private readonly rows: readonly Row[],
    private readonly notation: Notation,
  ) {
    const { shape, rest } = schema ? describe(schema, 'out') : { shape: undefined, rest: undefined };
    this.#described = shape;
    const found = shape && !rest ? [] : [...new Set(rows.flatMap((row) => Object.keys(row)))];
    this.fields = { ...Object.fromEntries(found.map((name) => [name, schemaLike(undefined)])), ...shape };
  }

  named(headings: readonly string[]): string[] {
    const absent = this.#described
      ? undefined
      : headings.find((heading) => findField(heading, this.fields) === undefined);
    if (absent === undefined) return fieldsNamed(headings, this.fields, 'the result');
    const labels = Object.keys(this.fields).map(label);
    throw new SystemFailure(
      `The result has no field "${absent}". It has ${labels.length > 0 ? quoted(labels) : 'none'}.`,
    );
  }

  cell(name: string, text: string): Cell {
    if (!this.#samples.has(name)) this.#samples.set(name, samplesOf(this.rows.map((row) => row[name])));
    return cellFor(name, this.#described?.[name], this.#samples.get(name) ?? [], text, this.notation);
  }
}

function cellFor(name: string, schema: Schema | undefined, samples: unknown[], text: string, notation: Notation): Cell {
  const isTyped = schema && describe(schema, 'out').type !== 'unknown';
  return isTyped ? Cell.read(name, schema, cellValue(text), notation) : Cell.like(name, samples, text, notation);
}

/** One value of each type. */
function samplesOf(values: readonly unknown[]): unknown[] {
  const filled = values.filter((value) => value !== undefined && value !== null);
  const typeOf = (value: unknown): unknown => (Array.isArray(value) ? typeof value[0] : (value as object).constructor);
  return filled.length > 0 ? [...new Map(filled.map((value) => [typeOf(value), value])).values()] : [undefined];
}

function isObjectType(schema: Schema): boolean {
  const { type, options = [] } = describe(schema, 'out');
  return type === 'object' || type === 'record' || options.some(isObjectType);
}

function isObject(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !(value instanceof Date) && !(Symbol.iterator in value);
}

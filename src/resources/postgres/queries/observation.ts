import type { FieldDef } from 'pg';
import type { ClaimDefinition } from '../../../claims/claim.js';
import { SystemFailure, TestMistake } from '../../../failures/failure.js';
import { counted, normalName, quoted } from '../../../failures/wording.js';
import { describe, fieldsOf, type Schema } from '../../../values/schema.js';
import { columnValue, type ParserOf } from './column-values.js';

const TEXT = 25;
const JSONS = [114, 3802];

export interface TextResult {
  fields: Pick<FieldDef, 'name' | 'dataTypeID'>[];
  rows: (string | null)[][];
}

/** A query's result as the claim's rows or value. `query` names it for a message. */
export function observation(claim: ClaimDefinition, result: TextResult, query: string, parserOf: ParserOf): unknown {
  const { fields: columns, rows } = result;
  const read = (schema: Schema): unknown[] => rows.map(rowReader(schema, columns, query, parserOf));
  if (claim.kind !== 'value') return read(claim.schema);

  const { element, nullable, optional } = describe(claim.schema, 'out');
  const isOneCell = rows.length === 1 && columns.length === 1 && /^[[{]/.test(rows[0]?.[0] ?? '');
  if (element && !(isOneCell && columns[0]?.dataTypeID !== TEXT)) return read(element);
  const values = read(claim.schema);
  if (values.length === 1) return values[0];
  if (values.length === 0 && (nullable || optional)) return nullable ? null : undefined;
  throw new SystemFailure(`${query} gave ${counted(values.length, 'row')}, but "${claim.name}" is one value.`, [
    claim.name,
  ]);
}

function rowReader(
  schema: Schema,
  columns: TextResult['fields'],
  query: string,
  parserOf: ParserOf,
): (row: (string | null)[]) => unknown {
  const cell = (index: number, field: Schema) => {
    const type = columns[index]?.dataTypeID as number;
    return (row: (string | null)[]): unknown => columnValue(row[index] ?? null, type, field, parserOf);
  };
  const names = columns.map(({ name }) => name);
  const fields = Object.entries(fieldsOf(schema));
  const indexesOf = (field: string): number[] => {
    const alike = [...names.keys()].filter((index) => normalName(names[index] as string) === normalName(field));
    const exact = alike.filter((index) => names[index] === field);
    return exact.length > 0 ? exact : alike;
  };
  const isDocument =
    JSONS.includes(columns[0]?.dataTypeID ?? 0) && !fields.some(([name]) => indexesOf(name).length > 0);
  if (fields.length === 0 || (columns.length === 1 && isDocument)) {
    if (columns.length === 1) return cell(0, schema);
    throw new TestMistake(`${query} must give one column, but gives ${columns.length}.`);
  }
  const cells = fields.map(([name, field]) => {
    const [index, other] = indexesOf(name);
    if (index !== undefined && other === undefined) return [name, cell(index, field)] as const;
    throw new TestMistake(
      `${query} has ${index === undefined ? 'no' : 'more than one'} column for the field "${name}". ` +
        `Its columns are ${quoted(names)}. Name one with "as".`,
    );
  });
  return (row) => Object.fromEntries(cells.map(([name, read]) => [name, read(row)]));
}

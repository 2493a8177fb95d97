import { isMatcher, Unknown } from '../../comparison/made-up.js';
import type { Row } from '../../comparison/values.js';
import { TestMistake } from '../../failures/failure.js';
import { quoted } from '../../failures/wording.js';
import { describe, type Schema } from '../../values/schema.js';
import { showExactly, showField } from '../../values/show.js';
import type { ListDefinition } from '../claim.js';
import { rowOfKey } from './list-rows.js';

/**
 * For a key that was not found. One that no row could ever have is a mistake, since "not there" would always be true of
 * it. `sample` is a row that is there, as the system's keys may be of another type than the schema says.
 */
export function refuseImpossibleKey(claim: ListDefinition, key: unknown, sample: Row | undefined): void {
  const { name, keys, composite, fields } = claim;
  const mistake = (wanted: string): TestMistake =>
    new TestMistake(
      `A key of the ${name} is ${wanted}, so no row could have the key ${showField(keys[0] as string, key, showExactly)}.`,
    );
  const whole = `an object with ${quoted(keys)}`;
  if (composite && (typeof key !== 'object' || key === null)) throw mistake(whole);

  for (const field of keys) {
    const value = rowOfKey(claim, key)[field];
    const description = describe(fields[field] as Schema, 'out');
    if (value === undefined && composite && !description.optional) throw mistake(whole);
    if (value === undefined || value === null || (value instanceof Unknown && !value.matcher)) continue;
    if (typeof value === 'object' && isMatcher(value)) throw mistake('a value or a madeUp(), and never a matcher');
    const types =
      description.choices?.map(typeOf) ?? (PLAIN_TYPES.includes(description.type) ? [description.type] : []);
    if (types.length === 0 || types.includes(typeOf(value)) || typeOf(value) === typeOf(sample?.[field])) continue;
    throw mistake(composite ? `${whole}, whose "${field}" is a ${types[0]}` : `its "${field}", which is a ${types[0]}`);
  }
}

const PLAIN_TYPES = ['string', 'number', 'bigint', 'boolean', 'date'];

function typeOf(value: unknown): string {
  return value instanceof Date ? 'date' : typeof value;
}

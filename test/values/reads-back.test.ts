import assert from 'node:assert/strict';
import { it } from 'node:test';
import { dialects } from '@cucumber/gherkin';
import fc from 'fast-check';
import { z as zod4 } from 'zod';
import { z as zod3 } from 'zod-3';
import { cellValue, valueFor } from '../../src/values/field-value.js';
import { localeOfLanguage } from '../../src/values/locale.js';
import { writeText } from '../../src/values/write-text.js';

const REGIONS = ['de-CH', 'en-GB', 'en-IN', 'en-ZA', 'es-MX', 'fr-CA', 'nb-NO', 'nn-NO', 'pt-PT', 'ar-EG', 'bn', 'mr'];
const locales = [...new Set([...Object.keys(dialects).map(localeOfLanguage), ...REGIONS])];
const notationIn = (locale) => ({ locale, nullText: '(none)', today: '2026-03-15' });

const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
const numbers = fc.oneof(
  fc.maxSafeInteger(),
  fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((value) => value + 0),
);
const texts = fc.string({ minLength: 1 }).filter((text) => text.trim() !== '');

/** A schema, and values of it. */
function kindsOf(z) {
  const leaves = fc.constantFrom(
    [z.number(), numbers],
    [z.bigint(), fc.bigInt()],
    [z.boolean(), fc.boolean()],
    [z.date(), dates],
    [z.string(), texts],
    [z.string().date(), dates.map((date) => date.toISOString().slice(0, 10))],
    [z.string().datetime({ offset: true }), dates.map((date) => date.toISOString().replace('Z', '+02:00'))],
    [z.enum(['A', 'A-', 'a', 'On hold']), fc.constantFrom('A', 'A-', 'a', 'On hold')],
    [z.union([z.literal(1.125), z.literal(1125), z.literal(false)]), fc.constantFrom(1.125, 1125, false)],
  );
  const around = ([schema, values]) =>
    fc.constantFrom(
      [schema, values],
      [schema.nullable(), fc.option(values)],
      [z.lazy(() => schema.refine(() => true).transform((value) => value)), values],
      [z.preprocess((value) => value, schema), values],
      [z.array(schema), fc.array(values, { maxLength: 3 })],
      [z.set(schema), fc.array(values, { maxLength: 3 }).map((items) => new Set(items))],
      [z.map(z.number(), schema), values.map((value) => new Map([[1.5, value]]))],
      [z.tuple([schema, z.date()]), fc.tuple(values, dates)],
      [z.object({ a: schema }), values.map((a) => ({ a }))],
      [z.record(z.string(), schema), values.map((a) => ({ a }))],
    );
  return leaves.chain(around).chain(around);
}

for (const [name, z] of Object.entries({ 'zod 4': zod4, 'zod 3': zod3 })) {
  it(`whatever is written reads back, in every locale, with ${name}`, () => {
    const cases = kindsOf(z).chain(([schema, values]) => values.map((value) => ({ schema, value })));
    const property = fc.property(cases, ({ schema, value }) => {
      for (const notation of locales.map(notationIn)) {
        const text = writeText(value, notation);
        assert.deepEqual(valueFor('x', schema, cellValue(text), notation), value, `${text} in ${notation.locale}`);
      }
    });
    fc.assert(property, { seed: 7, numRuns: Number(process.env.PROPERTY_RUNS ?? 150) });
  });
}

it('numbers and days, as Intl writes them in every locale and its own digits, are read as what they are', () => {
  for (const locale of locales) {
    const read = (schema, text) => valueFor('x', schema, text, notationIn(locale));
    const numberFormat = new Intl.NumberFormat(locale);
    for (const number of [7, -1234.5, 0.25, 123456789])
      assert.equal(read(zod4.number(), numberFormat.format(number)), number, locale);
    if (/^(hi|ur)$/.test(locale)) continue;
    const dayFormat = new Intl.RelativeTimeFormat(locale, { numeric: 'auto' });
    for (const [count, unit, day] of [
      [0, 'day', '2026-03-15'],
      [1, 'day', '2026-03-16'],
      [-3, 'day', '2026-03-12'],
      [-2, 'week', '2026-03-01'],
    ])
      assert.equal(read(zod4.iso.date(), dayFormat.format(count, unit)), day, locale);
  }
});

it('a day that a locale has one word for, past or future, is not guessed', () => {
  assert.throws(() => valueFor('x', zod4.date(), 'कल', notationIn('hi')), /past or in the future/);
});

import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { z } from 'zod';
import { cellValue, EMPTY_CELL, fieldsNamed, readingsFor, valueFor, valueLike } from '../../src/values/field-value.js';
import { localeOfLanguage } from '../../src/values/locale.js';
import { showExactly } from '../../src/values/show.js';
import { tableData } from '../../src/values/table-data.js';

// Far from UTC, so that a date read in the machine's zone would be another day.
process.env.TZ = 'Pacific/Kiritimati';
const day = (iso) => new Date(iso);
const at = (locale) => ({ locale, nullText: '(none)', today: '2026-01-31' });
const en = at('en');

describe('text becomes the field’s type', () => {
  const good = [
    [z.number(), 'en', { '1,200': 1200, '1,234,567.5': 1234567.5, '−3': -3, '.5': 0.5, '007': 7, '0.10': 0.1 }],
    [z.number(), 'de', { '1.200': 1200, '1,5': 1.5 }],
    [z.number(), 'fr', { '1 200,5': 1200.5, '1\u202f200': 1200, '1.5': 1.5 }],
    [z.number(), 'en-IN', { '12,34,567': 1234567 }],
    [z.bigint(), 'en', { '9,007,199,254,740,993': 9007199254740993n }],
    [z.string(), 'en', { '007': '007', ' a ': ' a ' }],
    [z.boolean(), 'de', { YES: true, no: false, Ja: true }],
    [z.enum(['In progress', 'Done']), 'en', { done: 'Done', IN_PROGRESS: 'In progress' }],
    [
      z.date(),
      'en',
      {
        '2026-04-03': day('2026-04-03'),
        'Friday, April 3rd, 2026': day('2026-04-03'),
        '3 Sept 2026 at 2:30 pm': day('2026-09-03T14:30Z'),
        '2026-04-03T10:00+02:00': day('2026-04-03T08:00Z'),
      },
    ],
    [z.date(), 'en-GB', { '03/04/2026': day('2026-04-03') }],
    [z.date(), 'en-US', { '03/04/2026': day('2026-03-04') }],
    [z.date(), 'de', { '3. März 2026': day('2026-03-03'), '03.04.2026': day('2026-04-03') }],
    [z.date(), 'es', { '3 de marzo de 2026': day('2026-03-03'), '3 mar 2026': day('2026-03-03') }],
    [z.date(), 'ru', { '3 апреля 2026 г.': day('2026-04-03') }],
    [z.iso.date(), 'ja', { '2026年4月3日': '2026-04-03' }],
    [z.array(z.number()), 'en', { '1,200, 3': [1200, 3] }],
    [z.union([z.int(), z.literal('none')]), 'en', { 5: 5, NONE: 'none' }],
    [z.string().transform((text) => text.length), 'en', { abc: 3 }],
    [z.number(), 'fa', { '۱۲۵': 125, '۱٬۲۰۰٫۵': 1200.5, '\u200e−۳': -3 }],
    [z.number(), 'ja', { '１，２００．５': 1200.5 }],
    [z.date(), 'hi', { '२०२६-०४-०३': day('2026-04-03') }],
    [z.boolean(), 'nb-NO', { ja: true, NEI: false }],
    [z.enum(['A', 'A-', 'OnHold']), 'en', { 'a-': 'A-', a: 'A', 'on-hold': 'OnHold' }],
    [z.literal([1.125, 1125, true]), 'de', { '1.125': 1125, '1,125': 1.125, ja: true }],
    [
      z.date(),
      'en',
      {
        '2026-03-01 12:30:00.25+02': day('2026-03-01T10:30:00.250Z'),
        '2026-03-01 12:30:00.2500179 +02:00': day('2026-03-01T10:30:00.250Z'),
        Today: day('2026-01-31'),
        'tomorrow at 9:30': day('2026-02-01T09:30Z'),
        yesterday: day('2026-01-30'),
        'in 3 days': day('2026-02-03'),
        '2 weeks ago': day('2026-01-17'),
        'in 1 month': day('2026-02-28'),
      },
    ],
    [z.iso.date(), 'de', { übermorgen: '2026-02-02', 'vor 2 Wochen': '2026-01-17', tomorrow: '2026-02-01' }],
    [z.iso.datetime({ offset: true }), 'en', { '2026-05-04T10:00:00+02:00': '2026-05-04T10:00:00+02:00' }],
    [z.iso.datetime({ precision: 0 }), 'en', { '4 May 2026 10:00': '2026-05-04T10:00:00Z' }],
    [z.string(), 'en', { today: 'today' }],
    [z.string().nullable().default('x'), 'en', { '(none)': null }],
    [z.array(z.int()), 'en', { '1,2,3': [1, 2, 3], '100,200;': [100200] }],
    [
      z.array(z.iso.date()),
      'en',
      { 'April 3, 2026': ['2026-04-03'], '2026-04-03, today': ['2026-04-03', '2026-01-31'] },
    ],
    [z.set(z.string()), 'en', { 'sea, dusk': new Set(['dusk', 'sea']) }],
    [z.preprocess((given) => (given === 'twins' ? 2 : given), z.int()), 'en', { twins: 2, 2: 2 }],
    [z.preprocess(Number, z.number()), 'de', { '1.200': 1200 }],
    [z.preprocess((text) => text.split('/'), z.array(z.string())), 'en', { 'a/b': ['a', 'b'] }],
    [z.lazy(() => z.int().readonly().brand('n').pipe(z.int().min(1))), 'en', { '1,200': 1200 }],
  ];
  const bad = [
    [
      z.number(),
      'en',
      {
        '1,5': 'not a number',
        '1,20,0': 'not a number',
        '0,200': 'not a number',
        '5 kg': 'not a number',
        '0x10': 'not a number',
        '9007199254740993': 'too large',
        '0.12345678901234567891': 'too many digits',
      },
    ],
    [z.number(), 'de', { '1.5': 'not a number' }],
    [z.number(), 'fr', { '1.200': 'not a number' }],
    [z.int(), 'en', { '1.5': 'a whole number' }],
    [z.boolean(), 'en', { maybe: 'yes or no' }],
    [z.literal([1, 2]), 'en', { '-1': 'Allowed: 1, 2' }],
    [
      z.date(),
      'en',
      {
        '03/04/2026': 'with a region',
        '2026-02-30': 'not a day in the calendar',
        'Monday 3 April 2026': 'wrong day of the week',
        '3 April': 'not a date',
        '2026-04-03 25:00': 'not on the clock',
      },
    ],
    [z.enum(['A', 'B', '12']), 'en', { 'A-': 'not allowed', '-A': 'not allowed', '1-2': 'not allowed' }],
    [z.array(z.int()), 'en', { '100,200,300': 'one value or as several', '100 200': 'one value or as several' }],
    [z.array(z.number()), 'de', { '1,5': 'one value or as several' }],
    [z.object({ size: z.int().optional() }), 'en', { '{"sise":1}': 'would be ignored' }],
    [z.string(), 'en', { '(none)': 'means null' }],
    [z.date(), 'en', { 'next week': 'not a date', '2026-04-03 10:00+25': 'not on the clock' }],
    [z.date(), localeOfLanguage('en-au'), { '03/04/2026': 'with a region' }],
  ];
  for (const [schema, locale, examples] of good) {
    for (const [text, value] of Object.entries(examples))
      it(`${text} in ${locale}`, () => assert.deepEqual(valueFor('x', schema, text, at(locale)), value));
  }
  for (const [schema, locale, examples] of bad) {
    for (const [text, reason] of Object.entries(examples)) {
      it(`${text} in ${locale} is refused`, () =>
        assert.throws(
          () => valueFor('x', schema, text, at(locale)),
          ({ message }) => message.includes(reason) && message.includes(`"${text}" for "x"`),
        ));
    }
  }

  it('an empty cell is the default, or else nothing', () => {
    const schemas = [
      z.int().default(4),
      z.string().default('d'),
      z.int().optional(),
      z.int().nullable(),
      z.string(),
      z.array(z.int()),
    ];
    assert.deepEqual(
      schemas.map((schema) => valueFor('x', schema, EMPTY_CELL, en)),
      [4, 'd', undefined, null, '', []],
    );
    assert.throws(() => valueFor('x', z.int(), EMPTY_CELL, en), /has no default/);
  });
});

it('a relative date needs the option "today"', () => {
  assert.throws(() => valueFor('due', z.date(), 'tomorrow', { locale: 'en' }), /Set the claims option "today"/);
});

it('a cell that only looks empty is empty', () => {
  for (const blank of ['\u202f', '\u3000', '\u200b', ' \u2060']) assert.equal(cellValue(blank), EMPTY_CELL);
});

it('a check gets every value that a text could mean', () => {
  assert.deepEqual(readingsFor('x', z.union([z.string(), z.int()]), '5', en), ['5', 5]);
  assert.ok(readingsFor('x', z.any(), '5', en).includes(5));
  assert.deepEqual(readingsFor('x', z.string().optional(), EMPTY_CELL, en), [undefined, '']);
  assert.deepEqual(readingsFor('x', z.string().default('d'), EMPTY_CELL, en), ['d']);
});

it('with no schema, text is read by the type of the value in hand', () => {
  const read = (sample, text) => valueLike('x', sample, text, at('de'));
  assert.deepEqual(
    [read(1, '1.200'), read('', '007'), read(false, 'ja'), read([day(0)], 'morgen'), read(1, '(none)')],
    [1200, '007', true, [day('2026-02-01')], null],
  );
});

it('a heading that could be two fields is not guessed', () => {
  const fields = { userId: z.int(), userid: z.int(), rh: z.string() };
  assert.deepEqual(fieldsNamed(['user id', 'userid'], fields, 'it'), ['userId', 'userid']);
  assert.throws(() => fieldsNamed(['USERID'], fields, 'it'), /could be any of/);
  assert.throws(() => fieldsNamed(['rh-'], fields, 'it'), /no field "rh-"/);
});

it('a table loses only what can be no row or column of its fields', () => {
  const rows = (text) => text.split('\n').map((row) => row.split('|'));
  const drawn = rows('|a||b|\n|---||:-:|\n|x||1|\n||||\n|---||---|');
  assert.deepEqual(tableData(drawn, { a: z.string(), b: z.int() }), rows('a|b\nx|1\n---|---'));
  assert.deepEqual(tableData(drawn, { a: z.string(), b: z.int().default(1) }), rows('a|b\nx|1\n|\n---|---'));
});

it('a value that prints itself as a number is shown with its class', () => {
  class Decimal {
    [Symbol.for('nodejs.util.inspect.custom')] = () => '5';
  }
  assert.equal(showExactly({ sums: [new Decimal(), 5] }), '{ sums: [ 5 (Decimal), 5 ] }');
});

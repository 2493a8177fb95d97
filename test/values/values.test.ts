import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { z } from 'zod';
import { agrees, copyOf, fingerprint } from '../../src/comparison/values.js';
import { mask } from '../../src/failures/secrets.js';
import { EMPTY_CELL, valueFor } from '../../src/values/field-value.js';
import { localeOfLanguage } from '../../src/values/locale.js';
import { writeText } from '../../src/values/write-text.js';

// Far from UTC, so that a date read in the machine's zone would be another day.
process.env.TZ = 'Pacific/Kiritimati';
const day = (iso) => new Date(iso);
const runs = { seed: 7, numRuns: 300 };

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
    [z.date(), localeOfLanguage('en-au'), { '03/04/2026': 'with a region' }],
  ];
  for (const [schema, locale, examples] of good) {
    for (const [text, value] of Object.entries(examples))
      it(`${text} in ${locale}`, () => assert.deepEqual(valueFor('x', schema, text, locale), value));
  }
  for (const [schema, locale, examples] of bad) {
    for (const [text, reason] of Object.entries(examples)) {
      it(`${text} in ${locale} is refused`, () =>
        assert.throws(
          () => valueFor('x', schema, text, locale),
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
      schemas.map((schema) => valueFor('x', schema, EMPTY_CELL, 'en')),
      [4, 'd', undefined, null, '', []],
    );
    assert.throws(() => valueFor('x', z.int(), EMPTY_CELL, 'en'), /has no default/);
  });

  it('whatever is written reads back', () => {
    const numbers = fc.oneof(
      fc.maxSafeInteger(),
      fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((value) => value + 0),
    );
    const dates = fc.date({ min: day('1000-01-01'), max: day('9999-01-01'), noInvalidDate: true });
    const property = fc.property(
      numbers,
      dates,
      fc.constantFrom('en', 'de', 'fr', 'de-CH', 'ar'),
      (number, date, locale) => {
        assert.equal(valueFor('x', z.number(), writeText(number, locale), locale), number);
        assert.deepEqual(valueFor('x', z.date(), writeText(date, locale), locale), date);
      },
    );
    fc.assert(property, runs);
  });
});

describe('comparing values', () => {
  const anything = fc.anything({
    withDate: true,
    withMap: true,
    withSet: true,
    withBigInt: true,
    withTypedArray: true,
    maxDepth: 2,
    maxKeys: 2,
  });

  it('a copy agrees with its original, and two values agree only if their fingerprints do', () => {
    const property = fc.property(anything, anything, (a, b) => {
      assert.ok(agrees(copyOf(a), a));
      assert.equal(agrees(a, b), fingerprint(a) === fingerprint(b));
    });
    fc.assert(property, runs);
  });

  it('instances with only private state are not all alike', () => {
    class Money {
      #pence;
      constructor(pence) {
        this.#pence = pence;
      }
      toJSON() {
        return this.#pence;
      }
    }
    assert.equal(agrees(copyOf(new Money(1)), new Money(1)), true);
    assert.equal(agrees(copyOf(new Money(1)), new Money(2)), false);
    assert.equal(agrees({}, new Date()), false);
  });
});

it('secrets are masked, and ordinary text is not', () => {
  const secrets = [
    'redis://:s3cr3t@host',
    'postgres://u:s3@cr3t@host/db',
    'Bearer s3cr3t-s3cr3t',
    'a=1&access_token=s3cr3t&b=2',
    '{"Password": "s3 \\" cr3t"}',
    "apiKey: 's3cr3t'",
    'Cookie: a=s3cr3t',
  ];
  for (const text of secrets) assert.doesNotMatch(mask(text), /s3|cr3t/);
  for (const text of ['http://host:8080/a@b', 'Unexpected token: x', 'the password is too short'])
    assert.equal(mask(text), text);
});

import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { z } from 'zod';
import { expectRows } from '../../src/claims/expectations.js';
import { Failure } from '../../src/failures/failure.js';
import { actor, claim, fails, observe, passes } from '../engine/in-process.js';

const visits = (field) => claim.list('visits', z.object({ id: z.int(), it: field }), { key: 'id', singular: 'visit' });

function holds(list, rule, cells, values) {
  try {
    expectRows(list, rule, [['it'], ...cells.map((cell) => [cell])], { locale: 'en' }).judge(
      values.map((it, id) => ({ id, it })),
    );
    return true;
  } catch (error) {
    if (error instanceof Failure) return false;
    throw error;
  }
}

/** A field, what the system holds, and a cell that means just that. */
const EQUAL = [
  [z.iso.datetime({ offset: true }), '2026-05-04T10:00:00+02:00', '2026-05-04T10:00:00+02:00'],
  [z.iso.datetime({ offset: true }), '2026-05-04T10:00:00+02:00', '2026-05-04T08:00:00.000Z'],
  [z.iso.datetime({ local: true }), '2026-05-09T15:30:00', '2026-05-09T15:30:00'],
  [z.string().optional(), '', ''],
  [z.string().nullable(), null, ''],
  [z.array(z.string()).optional(), [], ''],
  [z.any(), 5, '5'],
  [z.union([z.string(), z.int()]), 5, '5'],
  [z.set(z.string()), new Set(['b', 'a']), 'a, b'],
];

/** Likewise, but the system's value only looks like the cell. */
const ALIKE = [
  [z.string(), 'Café', 'Cafe\u0301'],
  [z.string(), 'Mill Lane', 'Mill\u00a0Lane'],
  [z.string(), "Rosa's", 'Rosa’s'],
  [z.string(), 'a-b', 'a\u200b–b'],
  [z.string(), 'padded  ', 'padded'],
  [z.array(z.string()), ['Café'], 'Cafe\u0301'],
  [z.string().toLowerCase(), 'Ann', 'Ann'],
  [z.number(), '5.00', '5'],
  [z.string(), 5, '5'],
  [z.boolean(), 1, 'yes'],
  [z.date(), '2026-05-04T00:00:00.000Z', '4 May 2026'],
  [z.any(), { a: 1 }, '(a 1)'],
];

it('a row that is there is included, however its value is spelt', () => {
  for (const [field, value, cell] of EQUAL) {
    const verdicts = ['include', 'are', 'do not include'].map((rule) => holds(visits(field), rule, [cell], [value]));
    assert.deepEqual(verdicts, [true, true, false], cell);
  }
});

it('`do not include` fails on a value that no cell could equal, but that looks the same', () => {
  for (const [field, value, cell] of ALIKE)
    assert.equal(holds(visits(field), 'do not include', [cell], [value]), false, cell);
  for (const [value, cell] of [
    ['Milk', 'milk'],
    ['Cafe', 'Café'],
    ['7', '007'],
    ['x²', 'x2'],
  ])
    assert.equal(holds(visits(z.string()), 'do not include', [cell], [value]), true, cell);
});

it('law: `include` and `do not include` never both pass', () => {
  const all = [...EQUAL, ...ALIKE];
  const [fields, values, cells] = [0, 1, 2].map((at) => fc.constantFrom(...all.map((one) => one[at])));
  const text = fc.string({ unit: fc.constantFrom('a', '5', ' ', ',', '.', 'é'), maxLength: 3 });
  let included = 0;
  const law = fc.property(
    fields,
    fc.array(fc.oneof(values, text), { maxLength: 8 }),
    fc.oneof(cells, text),
    (field, held, cell) => {
      const list = visits(field);
      if (!holds(list, 'include', [cell], held)) return true;
      included++;
      return !holds(list, 'do not include', [cell], held);
    },
  );
  fc.assert(law, { seed: 1, numRuns: 600 });
  assert.ok(included > 20);
});

it('a cell with two readings gives way to one with a single reading', () => {
  assert.equal(holds(visits(z.any()), 'are', ['5', '5.0'], [5, '5']), true);
  assert.equal(holds(visits(z.any()), 'are', ['5', '5.0'], ['5', '5']), false);
});

it('a look-alike is spelled out', async () => {
  const Shops = claim.list('shops', z.object({ name: z.string() }), {
    key: 'name',
    singular: 'shop',
    initial: 'observed',
  });
  observe(Shops, () => [{ name: 'Mill Lane' }]);
  for (const rule of ['include', 'do not include'])
    await fails([`Then the shops ${rule}:`, '| name |', '| Mill\u00a0Lane |'], 'Mill\\u{a0}Lane');
});

it('a key that no row could have is a mistake, not a row that is absent', async () => {
  const Seat = z.object({ row: z.string(), number: z.int() });
  const Seats = claim.list('seats', Seat, { key: ['row', 'number'], singular: 'seat' });
  const Rows = claim.list('rows', Seat, { key: 'number', singular: 'row' });
  let asked = [];
  actor('I look', ({ claims }) => assert.equal(claims.of(asked[0]).has(asked[1]), false));
  for (asked of [
    [Seats, { row: 'A', number: 1 }],
    [Rows, 1],
    [Rows, null],
    [Rows, undefined],
  ])
    await passes('When I look');
  for (asked of [
    [Seats, 'A'],
    [Seats, undefined],
    [Seats, { row: 'A' }],
    [Seats, { row: 'A', number: '1' }],
    [Rows, '1'],
    [Rows, { number: 1 }],
  ])
    await fails('When I look', 'TestMistake', 'no row could have the key');
});

it('a failure against a very long list shows its first rows', () => {
  const rows = Array.from({ length: 150_000 }, (_, id) => ({ id, it: 'a' }));
  const { judge } = expectRows(visits(z.string()), 'are', [['it'], ['b']], { locale: 'en' });
  assert.throws(() => judge(rows), /and 149981 more rows/);
});

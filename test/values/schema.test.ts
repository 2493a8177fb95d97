import assert from 'node:assert/strict';
import { it } from 'node:test';
import { z as zod4 } from 'zod';
import { z as zod3 } from 'zod-3';
import { z as zod4In3 } from 'zod-3/v4';
import { allowedIn } from '../../src/values/allowed.js';
import { describe, isObjectSchema } from '../../src/values/schema.js';

const typesOf = (schemas) => schemas?.map((schema) => describe(schema).type);

/** Schemas, each with a side, a question and its answer. These also show when zod's definitions change. */
const expectations = (z) => [
  [
    z.number().int().min(1).lt(9).multipleOf(2),
    'in',
    (d) => [d.format, d.bounds],
    ['int', { least: 1, below: 9, multipleOf: 2 }],
  ],
  [
    z.string().min(2).min(3).regex(/a/).email(),
    'in',
    (d) => [d.format, d.bounds, d.patterns],
    ['email', { least: 3 }, [/a/]],
  ],
  [z.date().min(new Date(5)), 'in', (d) => d.bounds, { least: 5 }],
  [z.array(z.date()).length(2), 'in', (d) => [typesOf([d.element]), d.bounds], [['date'], { least: 2, most: 2 }]],
  [z.set(z.bigint()).max(2), 'in', (d) => [d.type, typesOf([d.element]), d.bounds], ['set', ['bigint'], { most: 2 }]],
  [z.number().nullable().default(4), 'in', (d) => [d.optional, d.nullable, d.defaultValue()], [true, true, 4]],
  [z.number().optional().default(4), 'out', (d) => d.optional, false],
  [
    z
      .string()
      .default('ab')
      .transform((text) => text.length),
    'out',
    (d) => [d.type, d.transformed, d.defaultValue()],
    ['unknown', true, 2],
  ],
  [z.string().pipe(z.coerce.date()), 'out', (d) => d.type, 'date'],
  [z.preprocess(Number, z.number()), 'in', (d) => [d.type, d.preprocessed, d.optional], ['number', true, false]],
  [
    z.lazy(() => z.boolean().refine(Boolean).brand('b').readonly()),
    'in',
    (d) => [d.type, d.transformed],
    ['boolean', false],
  ],
  [z.nativeEnum({ Low: 0, 0: 'Low', Named: 'n' }), 'in', (d) => d.choices, [0, 'n']],
  [z.union([z.literal('a'), z.null()]), 'in', (d) => [d.nullable, typesOf(d.options)], [true, ['enum', 'null']]],
  [z.discriminatedUnion('k', [z.object({ k: z.literal(1) })]), 'in', (d) => [d.type, d.discriminator], ['union', 'k']],
  [z.object({}).strict(), 'in', (d) => d.rest, undefined],
  [z.object({}).passthrough(), 'in', (d) => typesOf([d.rest]), ['unknown']],
  [z.object({}).catchall(z.date()), 'in', (d) => typesOf([d.rest]), ['date']],
  [z.object({ a: z.any() }).and(z.object({ b: z.any() })), 'in', (d) => Object.keys(d.shape), ['a', 'b']],
  [z.tuple([z.string()]).rest(z.date()), 'in', (d) => typesOf([...d.items, d.rest]), ['string', 'date']],
  [z.map(z.number(), z.date()), 'in', (d) => typesOf([d.key, d.element]), ['number', 'date']],
  [z.record(z.string(), z.date()), 'in', (d) => typesOf([d.key, d.element]), ['string', 'date']],
];

for (const [name, z] of Object.entries({ 'zod 4': zod4, 'zod 3': zod3, 'zod/v4 of zod 3': zod4In3 })) {
  it(`${name} gives the one description`, () => {
    for (const [schema, side, ask, answer] of expectations(z))
      assert.deepEqual(ask(describe(schema, side)), answer, String(ask));
    assert.ok(isObjectSchema(z.object({}).refine(Boolean).transform(Object)));
    const tree = z.lazy(() => z.union([z.number(), z.array(tree)]));
    assert.equal(allowedIn(tree), 'a number, or a list, with commas between, of: the same');
  });
}

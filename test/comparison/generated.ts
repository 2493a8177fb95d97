// Random schemas with a value, and that value with one part changed. They are built without the walk, as its witness.
import fc from 'fast-check';

export class Money {
  readonly currency = 'EUR';
  readonly #cents: number;
  constructor(cents) {
    this.#cents = cents;
  }
  toJSON() {
    return `${this.#cents} ${this.currency}`;
  }
}

/**
 * `value` is whole, and `draft` leaves its defaults out. Each of `different` changes one leaf that the schema describes,
 * and each of `same` changes something else.
 */
export function samples(z) {
  const leaf = (schema, value, ...different) => ({ schema, value, draft: value, different, same: [] });
  const leaves = fc.oneof(
    fc.string().map((text) => leaf(z.string(), text, `${text}x`, undefined, null)),
    fc.integer().map((number) => leaf(z.number(), number, number + 1, String(number))),
    fc.boolean().map((flag) => leaf(z.boolean().nullable(), flag, !flag, null)),
    fc.nat().map((time) => leaf(z.date(), new Date(time), new Date(time + 1), new Date(time).toISOString())),
    fc.nat().map((cents) => leaf(z.instanceof(Money), new Money(cents), new Money(cents + 1), { currency: 'EUR' })),
    fc.nat().map((n) => leaf(z.any(), { n }, { n: n + 1 }, { n, more: 1 }, [n])),
    fc.constant({ ...leaf(z.string().default('NL'), 'NL', 'BE', undefined), draft: undefined }),
    fc.constant(leaf(z.string().optional(), undefined, '', null)),
  );
  const around = (inner, schema, put, { different = [], same = [] } = {}) => ({
    schema,
    value: put(inner.value),
    draft: put(inner.draft),
    different: [...inner.different.map(put), ...different],
    same: [...inner.same.map(put), ...same],
  });
  const closed = (inner, schema, rest) =>
    around(inner, schema, (a) => ({ a, ...rest }), { same: [{ a: inner.value, ...rest, rowId: 17 }] });
  const tagged = (kind, a) => z.object({ kind: z.literal(kind), a });
  const wrappers = [
    (s) => closed(s, z.object({ a: s.schema })),
    (s) => closed(s, z.object({ a: s.schema }).refine(Boolean).nullable()),
    (s) =>
      closed(
        s,
        z.lazy(() => z.object({ a: s.schema })),
      ),
    (s) =>
      closed(
        s,
        z.preprocess((given) => given, z.object({ a: s.schema })),
      ),
    (s) =>
      closed(
        s,
        z.discriminatedUnion('kind', [z.object({ kind: z.literal('x'), rowId: z.number() }), tagged('y', s.schema)]),
        { kind: 'y' },
      ),
    (s) => closed(s, z.union([z.string(), tagged('y', s.schema)]), { kind: 'y' }),
    (s) => closed(s, z.intersection(z.object({ a: s.schema, b: z.number() }), z.object({ b: z.number() })), { b: 1 }),
    (s) =>
      around(s, z.object({ a: s.schema }).passthrough(), (a) => ({ a, b: 1 }), {
        different: [
          { a: s.value, b: 2 },
          { a: s.value, b: 1, c: 1 },
        ],
      }),
    (s) => around(s, z.object({}).catchall(z.array(s.schema)), (a) => ({ any: [a] }), { different: [{}] }),
    (s) =>
      around(s, z.record(z.string(), z.array(s.schema)), (a) => ({ any: [a] }), { different: [{ other: [s.value] }] }),
    (s) => around(s, z.array(s.schema), (a) => [a], { different: [[], [s.value, s.value]] }),
    (s) => around(s, z.tuple([z.number(), s.schema]), (a) => [1, a], { different: [[2, s.value]] }),
    (s) => around(s, z.set(s.schema), (a) => new Set([a]), { different: [new Set(), [s.value]] }),
    (s) =>
      around(s, z.map(z.string(), s.schema), (a) => new Map([['k', a]]), { different: [new Map([['j', s.value]])] }),
  ];
  return fc
    .tuple(leaves, fc.array(fc.constantFrom(...wrappers), { maxLength: 4 }))
    .map(([inner, outer]) => outer.reduce((sample, wrap) => wrap(sample), inner));
}

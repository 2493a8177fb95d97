import assert from 'node:assert/strict';
import { it } from 'node:test';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { z } from 'zod';
import { z as z3 } from 'zod-3';
import { claim } from '../../src/claims/claim.js';
import { ClaimStore } from '../../src/claims/claim-store.js';
import { agrees, copyOf, fingerprint } from '../../src/comparison/values.js';
import { adoptedValue, claimedValue, observedValue } from '../../src/comparison/walk.js';
import { Money, samples } from './generated.js';

const owner = () => 'It';
const stateOf = (declared) => new ClaimStore(assert.fail).stateOf(declared);
const same = (schema, claimed, observed) =>
  agrees(claimedValue(claimed, schema, owner), observedValue(observed, schema, owner));

for (const [version, zod] of Object.entries({ 4: z, 3: z3 })) {
  it(`law: changing a leaf that the schema describes is a difference, and changing anything else is not (zod ${version})`, () => {
    const law = fc.property(samples(zod), ({ schema, value, draft, different, same: alike }) => {
      const single = stateOf(claim.value('it', schema, { initial: draft }));
      const list = stateOf(
        claim.list('rows', zod.object({ id: zod.number(), it: schema }), {
          key: 'id',
          singular: 'row',
          initial: [{ id: 1, it: draft }],
        }),
      );
      const print = (one) => fingerprint(observedValue(one, schema, owner));
      const verdicts = (one) => [
        !single.compare(one),
        !list.compare([{ id: 1, it: one }]),
        print(one) === print(value),
      ];
      for (const one of [value, ...alike])
        assert.deepEqual(verdicts(one), [true, true, true], inspect(one, { depth: 9 }));
      for (const one of different) assert.deepEqual(verdicts(one), [false, false, false], inspect(one, { depth: 9 }));
    });
    fc.assert(law, { seed: 1, numRuns: 250 });
  });
}

it('law: a copy agrees with its original, and two values agree only if their fingerprints do', () => {
  const kinds = { withDate: true, withMap: true, withSet: true, withBigInt: true, withTypedArray: true };
  const anything = fc.anything({ ...kinds, maxDepth: 2, maxKeys: 2 });
  const law = fc.property(anything, anything, (a, b) => {
    assert.ok(same(undefined, copyOf(a), a));
    assert.equal(same(undefined, a, b), fingerprint(a) === fingerprint(b));
  });
  fc.assert(law, { seed: 1, numRuns: 300 });
});

it('a union compares what any member that fits describes', () => {
  const schema = z.union([z.object({ a: z.int() }), z.object({ a: z.int(), b: z.int() })]);
  assert.equal(same(schema, { a: 1, b: 2 }, { a: 1, b: 3 }), false);
  assert.equal(same(schema, { a: 1, b: 2 }, { a: 1, b: 2, c: 3 }), true);
  assert.equal(same(schema, { c: 1 }, { c: 2 }), false);
});

it('an instance is compared by all that it shows', () => {
  const kept = new WeakMap();
  const makers = [
    (n) => new Money(n),
    (n) => new URL(`http://localhost/${n}`),
    (n) => new RegExp(`${n}`),
    (n) => Object.assign(new Error(`${n}`), { code: 'E' }),
    (n) => new Error('failed', { cause: n }),
    (n) => (n === 1 ? Uint8Array.of(255) : Int8Array.of(-1)),
    (n) => new URLSearchParams({ n }),
    (n) => Uint8Array.of(n).buffer,
    (n) => ({ ['__proto__']: n }),
    ...[
      class Getter {
        unit = 'kg';
        #n;
        constructor(n) {
          this.#n = n;
        }
        get n() {
          return this.#n;
        }
      },
      class InWeakMap {
        unit = 'kg';
        constructor(n) {
          kept.set(this, n);
        }
        toString() {
          return `${kept.get(this)} kg`;
        }
      },
      class UnderSymbol {
        unit = 'kg';
        constructor(n) {
          this[Symbol.for('n')] = n;
        }
      },
    ].map((Class) => (n) => new Class(n)),
  ];
  for (const make of makers)
    assert.deepEqual(
      [same(z.any(), make(1), make(1)), same(z.any(), make(1), make(2))],
      [true, false],
      inspect(make(1)),
    );
  const [Celsius, Kelvin] = [
    class Celsius {
      n = 1;
    },
    class Kelvin {
      n = 1;
    },
  ];
  assert.deepEqual([same(z.any(), new Celsius(), new Kelvin()), same(z.any(), { n: 1 }, new Kelvin())], [false, true]);
  assert.deepEqual([same(z.any(), new Set(), new Map()), same(z.any(), {}, new Date())], [false, false]);
});

it("an instance that can't be copied is held as it was when it was claimed", () => {
  const shared = new URLSearchParams({ page: '1' });
  const state = stateOf(claim.value('query', z.any(), { initial: shared }));
  shared.set('page', '2');
  assert.match(state.compare(shared).detail, /page=1.*\n.*page=2/);
});

it("what can't be compared is an error, never equal", () => {
  class Vault {
    name = 'a';
    #secret = Math.random();
    opens(guess) {
      return guess === this.#secret;
    }
  }
  class Price {
    #amount = Math.random();
    #currency = 'EUR';
    get currency() {
      return this.#currency;
    }
    exceeds(limit) {
      return this.#amount > limit;
    }
  }
  const loop = {};
  loop.self = loop;
  for (const [value, problem] of [
    [new Vault(), /"inside" is a Vault, whose state is hidden/],
    [new Price(), /hidden/],
    [new Blob(['a']), /hidden/],
    [new WeakMap(), /hidden/],
    [Promise.resolve(), /is a promise/],
    [loop, /contains itself/],
  ]) {
    assert.throws(() => same(z.any(), { inside: value }, { inside: value }), { name: 'TestMistake', message: problem });
  }
  assert.equal(same(z.object({ name: z.string() }), new Vault(), new Vault()), true);
});

it('a required value that is missing is an error at any depth, in a claim and in what is adopted', () => {
  const schema = z.object({ homes: z.array(z.object({ fullName: z.string(), note: z.string().optional() })) });
  assert.throws(() => claimedValue({ homes: [{}] }, schema, owner), /with no "homes › full name"/);
  for (const home of [{ full_name: 'a' }, { fullName: null }])
    assert.throws(
      () => adoptedValue({ homes: [home] }, schema, owner),
      /for "homes › full name", where the schema requires/,
    );
  for (const [type, value] of [
    [z.int(), undefined],
    [z.int(), Number.NaN],
    [z.date(), new Date('')],
    [z.int().default(1), undefined],
  ])
    assert.throws(() => adoptedValue(value, type, owner), /requires a value/);
  assert.deepEqual(adoptedValue({ homes: [{ fullName: '' }] }, schema, owner), { homes: [{ fullName: '' }] });
});

it('NaN or an invalid date in a claim is a mistake, though the system has the same', () => {
  const row = z.object({ total: z.number().nullable(), due: z.date().optional() });
  assert.throws(() => claimedValue({ total: Number.NaN }, row, owner), /NaN for "total", which is no number/);
  assert.throws(() => claimedValue({ total: 1, due: new Date('') }, row, owner), /Invalid Date for "due"/);
  assert.equal(same(z.nan(), Number.NaN, Number.NaN), true);
});

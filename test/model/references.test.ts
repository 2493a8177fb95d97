import assert from 'node:assert/strict';
import { it } from 'node:test';
import { z } from 'zod';
import { z as z3 } from 'zod-3';
import { ClaimStore } from '../../src/claims/claim-store.js';
import { referenceOf } from '../../src/claims/references/ref.js';
import { Writing } from '../../src/claims/writing.js';
import { Asserts, actor, claim, fails, passes, Refusal, ref, wiring } from '../engine/in-process.js';
import { says } from '../helpers/results.js';

const list = (name, shape, key, initial, zod = z) =>
  claim.list(name, zod.object(shape), { key, singular: name.slice(0, -1), initial });

function declareClub(zod = z) {
  const Users = list('users', { name: zod.string() }, 'name', [{ name: 'Ann' }, { name: 'Bo' }], zod);
  const Members = list(
    'members',
    { user: ref(Users, { onRemove: 'remove' }), club: zod.string() },
    ['user', 'club'],
    [{ user: 'Ann', club: 'Chess' }],
    zod,
  );
  const Badges = list(
    'badges',
    { id: zod.number(), member: ref(Members, { onRemove: 'remove' }) },
    'id',
    [{ id: 1, member: { user: 'Ann', club: 'Chess' } }],
    zod,
  );
  const cleared = ref(Users, { onRemove: 'clear' });
  const Tasks = list(
    'tasks',
    {
      id: zod.number(),
      owner: cleared.nullable(),
      notes: zod.object({ by: cleared.optional() }),
      fans: zod.array(cleared),
      votes: zod.record(cleared, zod.number()),
    },
    'id',
    [{ id: 1, owner: 'Ann', notes: { by: 'Ann' }, fans: ['Ann', 'Bo'], votes: { Ann: 1, Bo: 2 } }],
    zod,
  );
  const Chair = claim.value('chair', cleared.nullable(), { initial: 'Ann' });
  return { Users, Members, Badges, Tasks, Chair };
}

function writing() {
  const store = new ClaimStore(assert.fail);
  const open = new Writing(store, () => 'a test', assert.fail);
  return { store, open, claims: open.claims };
}

for (const [version, zod] of Object.entries({ 4: z, 3: z3 })) {
  it(`follows a change of key, at any depth and onwards (zod ${version})`, () => {
    const { Users, Badges, Tasks, Chair } = declareClub(zod);
    const { claims, store } = writing();
    claims.of(Users).update('Ann', { name: 'Eve' });
    assert.deepEqual(claims.of(Badges).all(), [{ id: 1, member: { user: 'Eve', club: 'Chess' } }]);
    assert.deepEqual(claims.of(Tasks).get(1), {
      id: 1,
      owner: 'Eve',
      notes: { by: 'Eve' },
      fans: ['Eve', 'Bo'],
      votes: { Eve: 1, Bo: 2 },
    });
    assert.equal(claims.of(Chair).get(), 'Eve');
    assert.deepEqual(store.mistakes(), []);
  });

  it(`removes or clears, and a refusal takes all of that back (zod ${version})`, () => {
    const all = declareClub(zod);
    const { Users, Members, Badges, Tasks, Chair } = all;
    const { claims, open, store } = writing();
    const everything = () => Object.values(all).map((one) => store.stateOf(one).read());
    const before = everything();
    claims.of(Users).remove('Ann');
    assert.deepEqual([claims.of(Members).all(), claims.of(Badges).all(), claims.of(Chair).get()], [[], [], null]);
    assert.deepEqual(claims.of(Tasks).get(1), { id: 1, owner: null, notes: {}, fans: ['Bo'], votes: { Bo: 2 } });
    says(open.changes().join('\n'), '- badge 1', '~ chair: "Ann" → nothing');
    open.undo();
    assert.deepEqual(everything(), before);
    assert.deepEqual(store.mistakes(), []);
  });

  it(`is a schema of the key's type, which keeps its mark (zod ${version})`, () => {
    const { Users, Members } = declareClub(zod);
    assert.deepEqual([ref(Users).safeParse('Nobody').success, ref(Users).safeParse(1).success], [true, false]);
    assert.deepEqual(ref(Members).parse({ user: 'a', club: 'b' }), { user: 'a', club: 'b' });
    for (const field of [ref(Users).describe('who').optional(), ref(Users).refine(Boolean), zod.lazy(() => ref(Users))])
      assert.equal(referenceOf(field).claim, Users);
    assert.equal(referenceOf(Users.fields.name), undefined);
  });
}

it('a reference to no row is a mistake, judged when the act is over', async () => {
  const Users = list('users', { name: z.string() }, 'name');
  const Pets = list('pets', { name: z.string(), owner: z.union([ref(Users), z.literal('nobody')]) }, 'name');
  Asserts(
    Users,
    Pets,
  )(
    class Any {
      assert() {}
    },
  );
  const addPet = (claims, owner) => claims.of(Pets).add({ name: 'Rex', owner });
  actor('a pet comes', ({ claims }) => addPet(claims, 'Ann'));
  actor('a stray comes', ({ claims }) => addPet(claims, 'nobody'));
  actor('a pet is turned away', ({ claims }) => {
    addPet(claims, 'Ann');
    throw new Refusal('no');
  });
  actor('both come', ({ claims }) => {
    addPet(claims, 'Ann');
    claims.of(Users).add({ name: 'Ann' });
  });
  actor('Ann leaves', ({ claims }) => claims.of(Users).remove('Ann'));
  await passes('When a pet is turned away', 'Then it is refused', 'When a stray comes');
  const { subjects } = await fails(
    'When a pet comes',
    'TestMistake',
    'the owner of the pet "Rex" refers to the user "Ann", which is not there',
  );
  assert.deepEqual(subjects, ['claim pets: reference owner']);
  await fails(['When both come', 'And Ann leaves'], 'TestMistake', 'onRemove', 'Last claimed by: When both come');
});

it('a claim may refer to itself, in a chain of any length', () => {
  const parent = z.lazy(() => ref(Folders, { onRemove: 'remove' })).nullable();
  const Folders = list('folders', { id: z.int(), parent }, 'id');
  const { claims } = writing();
  for (let id = 0; id < 5000; id++) claims.of(Folders).add({ id, parent: id === 0 ? null : id - 1 });
  claims.of(Folders).remove(1);
  assert.deepEqual(claims.of(Folders).all(), [{ id: 0, parent: null }]);
});

it('what could not work is refused before any act', () => {
  const Users = list('users', { name: z.string() }, 'name');
  list('pets', { owner: ref(Users, { onRemove: 'clear' }) }, 'owner');
  const Chair = claim.value('chair', ref(Users, { onRemove: 'remove' }), { initial: 'Ann' });
  says(wiring(), 'must be nullable or optional', 'has no row to remove');
  assert.throws(() => ref(Users, { onDelete: 'remove' }), /no option "onDelete"/);
  assert.throws(() => ref(Users, { onRemove: 'cascade' }), /'remove' or 'clear'/);
  assert.throws(() => ref(Chair), /has no keys/);
});

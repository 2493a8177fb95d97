import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { z } from 'zod';
import { ClaimStore } from '../../src/claims/claim-store.js';
import { Writing } from '../../src/claims/writing.js';
import { claim, Observes, observe, When } from '../engine/in-process.js';

const Door = z.object({
  name: z.string(),
  lock: z.string().default('none'),
  note: z.string().optional(),
  keys: z.array(z.int()).default([]),
});

function declareHouse() {
  const initial = [{ name: 'Front', lock: 'bolt', note: 'old', keys: [2, 1] }, { name: 'Back' }];
  const Doors = claim.list('doors', Door, { key: 'name', singular: 'door', initial });
  const Alarm = claim.value('alarm', z.object({ on: z.boolean() }), { initial: { on: false } });
  for (const one of [Doors, Alarm]) observe(one, assert.fail);
  const store = new ClaimStore(assert.fail);
  const start = () => {
    const writing = new Writing(store, () => 'a test', assert.fail);
    const mistakes = () =>
      writing
        .mistakes()
        .map(({ message }) => message)
        .join();
    return { writing, mistakes, doors: writing.claims.of(Doors), alarm: writing.claims.of(Alarm) };
  };
  return start;
}

it('changing a copy and not passing it on is a mistake', () => {
  for (const change of [
    ({ doors }) => Object.assign(doors.get('Front'), { lock: 'chain' }),
    ({ doors }) => doors.all()[0].keys.push(3),
    ({ doors }) => doors.all().push({ name: 'Side' }),
    ({ doors }) => Object.assign(doors.get('Front'), { name: 'Side' }),
    ({ doors }) => doors.update('Front', { note: Object.assign(doors.get('Front'), { lock: 'chain' }).name }),
    ({ doors }) => doors.update('Back', doors.all().map((door) => Object.assign(door, { lock: 'chain' }))[1]),
    ({ alarm }) => Object.assign(alarm.get(), { on: true }),
  ]) {
    const act = declareHouse()();
    change(act);
    assert.match(act.mistakes(), /a copy of .*, which claims nothing/, String(change));
  }
});

it('a copy may be passed on, be a pattern, be sorted, or get fields outside the schema', () => {
  for (const change of [
    ({ doors }) => doors.update('Front', Object.assign(doors.get('Front'), { lock: 'chain' })),
    ({ doors }) => doors.update('Front', { name: Object.assign(doors.get('Front'), { name: 'Side' }).name }),
    ({ doors }) => doors.add(Object.assign(doors.get('Front'), { name: 'Side', lock: 'chain' })),
    ({ doors }) => doors.remove(Object.assign(doors.get('Front'), { lock: 'chain' }).name),
    ({ doors }) => doors.all().reverse().pop().keys.sort(),
    ({ doors }) => Object.assign(doors.get('Front'), { scratch: 1 }),
    ({ alarm }) => alarm.set(Object.assign(alarm.get(), { on: true })),
  ]) {
    const act = declareHouse()();
    change(act);
    assert.equal(act.mistakes(), '', String(change));
  }
});

it('undefined in an update clears an optional field, and never resets one to its default', () => {
  const { doors, mistakes } = declareHouse()();
  doors.update('Front', { note: undefined });
  doors.update('Back', { lock: undefined });
  assert.equal(mistakes(), '');
  doors.update('Front', { lock: undefined });
  assert.match(mistakes(), /gives undefined for "lock"/);
  assert.deepEqual(doors.get('Front'), { name: 'Front', lock: 'bolt', keys: [2, 1] });
});

it('law: writes give what they would in a plain array, and undoing them gives the rows back in their order', () => {
  const name = fc.constantFrom('Front', 'Back', 'Side', 'Cellar');
  const writes = fc.array(fc.tuple(fc.constantFrom('add', 'rename', 'remove'), name, name));
  const law = fc.property(writes, writes, (kept, undone) => {
    const start = declareHouse();
    const names = ['Front', 'Back'];
    const write = ({ doors }, [verb, one, other]) => {
      const at = names.indexOf(one);
      if (verb === 'add' && at < 0) names.push(one);
      if (verb === 'remove' && at >= 0) names.splice(at, 1);
      if (verb === 'rename' && at >= 0 && !names.includes(other)) names[at] = other;
      if (verb === 'rename') doors.update(one, { name: other });
      else doors[verb](verb === 'add' ? { name: one } : one);
      assert.deepEqual(
        doors.all().map((door) => door.name),
        names,
      );
    };
    const [first, second] = [start(), start()];
    for (const one of kept) write(first, one);
    const before = first.doors.all();
    for (const one of undone) write(second, one);
    second.writing.undo();
    assert.deepEqual(first.doors.all(), before);
  });
  fc.assert(law, { seed: 1, numRuns: 100 });
});

it('an act that is undone leaves what another wrote at the same time', () => {
  const start = declareHouse();
  const [refused, accepted] = [start(), start()];
  refused.doors.add({ name: 'Side' });
  refused.doors.update('Front', { lock: 'chain' });
  accepted.doors.add({ name: 'Cellar' });
  accepted.doors.update('Front', { note: 'new' });
  refused.writing.undo();
  assert.deepEqual(
    accepted.doors.all().map(({ name, lock, note }) => [name, lock, note].join()),
    ['Front,bolt,new', 'Back,none,', 'Cellar,none,'],
  );
});

it('the further fields of open rows are claimed and compared', () => {
  const Rows = claim.list('rows', z.looseObject({ id: z.int() }), { key: 'id', singular: 'row', initial: [{ id: 1 }] });
  const store = new ClaimStore(assert.fail);
  new Writing(store, String, assert.fail).claims.of(Rows).update(1, { colour: 'red' });
  assert.equal(store.stateOf(Rows).compare([{ id: 1, colour: 'red' }]), undefined);
  assert.match(store.stateOf(Rows).compare([{ id: 1, colour: 'blue' }]).detail, /blue .*differs in colour/);
});

it('no option is ignored', () => {
  const list = (options) => claim.list('doors', Door, { key: 'name', singular: 'door', ...options });
  for (const [declare, problem] of [
    [() => list({ orderd: true }), /The claim "doors" .* has no option "orderd". Did you mean "ordered"/],
    [() => list({ ordered: 'no' }), /true or false/],
    [() => list({ initial: 'observe' }), /rows as its "initial"/],
    [() => claim.value('alarm', z.int(), { initial: 0, phrase: false }), /Did you mean "phrases"/],
    [() => Observes(list(), { witin: 5 }), /Did you mean "within"/],
    [() => When('I go', { feilds: [] }), /Did you mean "fields"/],
    [() => When('I go', { timeout: '5s' }), /"timeout" must be a number/],
    [() => When(class Go {}), /needs a phrase/],
  ]) {
    assert.throws(declare, problem);
  }
});

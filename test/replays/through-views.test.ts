import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { it } from 'node:test';
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import { Actor, Asserts, claim, first, madeUp, must, Observes, Refusal, ref, runCase, system } from 'cucumber-claims';
import { z } from 'zod';

let bug = '';
let app = {};
system({
  services() {
    app = { notes: [], pinned: undefined };
  },
});

// Neither of these has an observer: all that can be seen of the system is what each user is shown.
const initial = ['Ann', 'Bo', 'Guest'].map((name) => ({ name }));
const Users = claim.list('users', z.object({ name: z.string() }), { key: 'name', singular: 'user', initial });
const Note = z.object({ id: z.string(), text: z.string(), owner: ref(Users), pinned: z.boolean() });
const Notes = claim.list('notes', Note, { key: 'text', singular: 'note' });
const Boards = claim.view('shown notes', Note.omit({ owner: true }), {
  key: 'text',
  singular: 'shown note',
  per: Users,
  from({ claims, subject }) {
    must(subject !== 'Guest', 'guests have no board');
    return claims
      .of(Notes)
      .all()
      .filter(({ owner }) => owner === subject);
  },
});

@Observes(Boards)
export class SeeBoards {
  observe({ subject }) {
    if (subject === 'Guest') throw new Refusal('sign in');
    return app.notes.filter(({ owner }) => owner === subject).map((note) => ({ ...note, pinned: note === app.pinned }));
  }
}

@Asserts()
export class NoGhosts {
  assert() {
    return !app.ghost;
  }
}

/** The last note is the pinned one. Answers come late, so claims may be written in another order than the system's. */
@Actor()
class Pin {
  static params = z.object({ text: z.string(), owner: z.string(), late: z.number() });
  async act({ params: { text, owner, late }, claims }) {
    const own = app;
    own.ghost ||= bug === 'ghost' && own.author !== undefined;
    own.author = owner;
    await turn();
    own.pinned = { id: randomUUID(), text, owner: bug === 'leak' ? (own.author ?? owner) : owner };
    own.notes.push(own.pinned);
    own.author = undefined;
    await sleep(late);
    const notes = claims.of(Notes);
    for (const note of notes.all()) notes.update(note.text, { pinned: false });
    notes.add({ id: madeUp(), text, owner, pinned: true });
  }
}

const both = first()
  .atTheSameTime(first(Pin, { text: 'a', owner: 'Ann', late: 3 }), first(Pin, { text: 'b', owner: 'Bo', late: 0 }))
  .asCase('both');

it('a sound system passes, in whatever order its answers come', () => runCase(both));

it('a race that only a view shows fails, and names who was shown what', () => {
  bug = 'leak';
  return assert.rejects(runCase(both), /\(shown to\).*- \| Ann .*\| a .*one at a time.*\+ \| Bo .*\| a .*together/s);
});

it('assertors still have their say', () => {
  bug = 'ghost';
  return assert.rejects(runCase(both), /NoGhosts/);
});

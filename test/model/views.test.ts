import assert from 'node:assert/strict';
import { it } from 'node:test';
import { expect } from 'expect';
import { z } from 'zod';
import {
  actor,
  claim,
  fails,
  forget,
  madeUp,
  must,
  observe,
  passes,
  Refusal,
  ref,
  SetUp,
  Then,
  wiring,
} from '../engine/in-process.js';
import { says } from '../helpers/results.js';

const USERS = ['Ann', 'Bo', 'Cy', 'Di', 'Ed', 'Banned'];
const WRITE = 'When "Ann" writes "Plans"';

/** Only the view has an observer, so the notes are verified, and their ids pinned, through it. */
function declareNotes(changes = {}) {
  const site = { bug: '', notes: [] };
  SetUp()(
    class Empty {
      setUp() {
        site.notes = [];
      }
    },
  );
  const Users = claim.list('users', z.object({ name: z.string() }), {
    key: 'name',
    singular: 'user',
    initial: USERS.map((name) => ({ name })),
  });
  const Notes = claim.list('notes', z.object({ id: z.int(), title: z.string(), author: ref(Users) }), {
    key: 'title',
    singular: 'note',
  });
  const Feeds = claim.view('feed items', z.object({ id: z.int(), title: z.string(), readAt: z.number() }), {
    key: 'title',
    singular: 'feed item',
    per: Users,
    from({ claims, subject }) {
      must(subject !== 'Banned', 'the reader is not banned', 'banned');
      const own = claims
        .of(Notes)
        .all()
        .filter(({ author }) => author === subject);
      return own.map((note) => ({ ...note, readAt: expect.any(Number) }));
    },
    ...changes,
  });
  observe(Feeds, async (user) => {
    const bug = site.notes.length > 0 && site.bug;
    if (user === 'Banned' && bug !== 'no ban') throw new Refusal(bug === 'reason' ? 'later' : 'you are banned');
    if (user === 'Bo' && bug === 'shut out') throw new Refusal('go away');
    const shown = site.notes.filter(
      ({ author }) => author === user || bug === 'open' || (bug === 'leak' && user === 'Bo'),
    );
    return shown.map((note) => ({ ...note, readAt: Math.random() }));
  });
  actor('{string} writes {string}', {
    params: z.object({ author: ref(Users), title: z.string() }),
    act({ params, claims }) {
      site.notes.push({ id: site.notes.length + 1, ...params });
      claims.of(Notes).add({ id: madeUp(), ...params });
    },
  });
  return { site, Users, Notes, Feeds };
}

it('a leak fails the line that caused it, and says whose the row is', async () => {
  const { site } = declareNotes();
  await passes(WRITE, 'And "Bo" writes "Diary"', 'Then all claims hold');
  site.bug = 'leak';
  const { subjects } = await fails(
    WRITE,
    'SystemFailure',
    'feed items of "Bo":',
    /\+ \| 1 +\| Plans .* shown, but it is for "Ann"/,
  );
  assert.deepEqual(subjects, ['claim feed items: extra row']);
  site.bug = 'open';
  await fails(WRITE, 'feed items of "Di":', 'So too the feed items of 1 more user.');
});

it('the rules of a view hold both ways', async () => {
  const { site } = declareNotes();
  site.bug = 'no ban';
  await fails(
    WRITE,
    'SystemFailure',
    'accepted the request for the feed items of "Banned"',
    'the reader is not banned',
  );
  site.bug = 'reason';
  await fails(WRITE, 'the wrong reason: later');
  site.bug = 'shut out';
  await fails(WRITE, 'SystemFailure', 'refused the request for the feed items of "Bo"', 'go away');
});

it("has a list's phrases, with the subject", async () => {
  declareNotes();
  await passes(
    WRITE,
    ...['Then the feed items of "Ann" are:', '| id | title |', '| 1 | Plans |'],
    ...['And the feed items of "Bo" do not include:', '| title |', '| Plans |'],
  );
  await fails(
    [WRITE, 'Then the feed items of "Bo" include:', '| title |', '| Plans |'],
    'The feed items of "Bo" are not as expected',
  );
  await fails(
    [WRITE, 'Then the feed items of "Anne" do not include:', '| title |', '| Plans |'],
    'There is no user "Anne"',
  );
});

it('a made-up value is pinned through a view, so a later change is caught', async () => {
  const { site, Notes, Feeds } = declareNotes();
  actor('it is renumbered', ({ claims }) => {
    assert.equal(claims.of(Notes).get('Plans').id, 1);
    assert.equal(claims.of(Feeds, 'Ann').get('Plans').id, 1);
    site.notes[0].id = 9;
  });
  Then('it was read')(
    class Read {
      check({ state }) {
        return typeof state.of(Feeds, 'Ann')[0].readAt === 'number';
      }
    },
  );
  await fails([WRITE, 'Then it was read', 'When it is renumbered'], 'differs in id');
});

it('a claim counts as verified only if a view reads it, and even so is not checked itself', async () => {
  const Mood = claim.value('mood', z.string(), { initial: '' });
  const Muted = claim.value('muting', z.boolean(), { initial: false });
  declareNotes({ reads: [Muted] });
  actor('I cheer', ({ claims }) => claims.of(Mood).set('glad'));
  actor('I mute', ({ claims }) => claims.of(Muted).set(true));
  await passes('When I mute');
  await fails('When I cheer', 'TestMistake', 'No view has read it');
  await fails([WRITE, 'Then there is 1 note'], 'TestMistake', 'check that view instead');
});

it('a subject whose key is made up is asked for once another view has shown it', async () => {
  const site = { teams: [], asked: [] };
  const Team = z.object({ id: z.int() });
  const Teams = claim.list('teams', Team, { key: 'id', singular: 'team' });
  const Pages = claim.view('pages', Team, {
    key: 'id',
    singular: 'page',
    per: Teams,
    from: ({ subject }) => [{ id: subject }],
  });
  observe(Pages, (id) => site.asked.push(id) && [{ id }]);
  actor('I found one', ({ claims }) => {
    site.teams.push({ id: 4 });
    claims.of(Teams).add({ id: madeUp() });
  });
  await fails('When I found one', 'TestMistake', "can't be asked for");
  site.teams = [];
  observe(
    claim.view('listings', Team, { key: 'id', singular: 'listing', from: ({ claims }) => claims.of(Teams).all() }),
    () => site.teams,
  );
  await passes('When I found one', 'Then there is 1 listing');
  assert.deepEqual(site.asked, [4]);
});

it('a mistake in the model is told apart from a fault of the system', async () => {
  const row = { id: 1, title: 'a', readAt: 1 };
  let Feeds: unknown;
  for (const [from, text] of [
    [() => undefined.all(), 'a mistake in the model'],
    [async () => [], 'must be synchronous'],
    [() => row, 'must return an array'],
    [() => [row, row], 'gives the feed item "a" twice'],
    [() => [{ id: 1, titel: 'a' }], 'with no "title"'],
    [({ claims, subject }) => claims.of(Feeds, subject).all(), 'in a cycle'],
  ]) {
    forget();
    ({ Feeds } = declareNotes({ from }));
    await fails('Then all claims hold', 'TestMistake', text);
  }
  forget();
  ({ Feeds } = declareNotes());
  actor('I write the view', ({ claims }) => claims.of(Feeds, 'Ann').add(row));
  actor('I read it for nobody', ({ claims }) => claims.of(Feeds).all());
  await fails('When I write the view', 'TestMistake', 'a view follows from other claims');
  await fails('When I read it for nobody', 'TestMistake', 'Say whose');
});

it('a view needs an observer, and sound options', () => {
  const declare = (options) =>
    claim.view('rows', z.object({ id: z.int() }), { key: 'id', singular: 'row', from: () => [], ...options });
  assert.throws(() => declare({ initial: [] }), /no option "initial"/);
  assert.throws(() => declare({ per: undefined }), /"per" .* was given undefined/);
  assert.throws(() => declare({ from: undefined }), /needs "from"/);
  declare({});
  says(wiring(), 'Nothing compares the view "rows"');
});

import { it } from 'node:test';
import { exits } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

const CASES = `
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { caseNames, first, runCase, startResources } from 'cucumber-claims';
${actor('I slip', 'app.rows = [];', { name: 'Slip' })}
@Then('it is {word}') class IsIn { static params = z.object({ state: State }); check({ params, state }) { return state.of(ToDos)[0].state === params.state; } }
const events = [];
system({ resources: [{ name: 'Thing', start() { events.push('start'); }, reset() { events.push('reset'); }, stop() { events.push('stop'); } }] });

const posted = first(AddToDo, { name: 'Post', state: 'Waiting' }).asSegment('posted');
first(posted).andThen('AddToDo', { Name: 'Post' }).refused('exists').check(IsIn, { state: 'Waiting' }).check((state) => state.of(ToDos).length === 1).asCase('sound');
first('PayIn', { amount: '1,200' }).andThen(posted).andThen(Slip).asCase('side effect');
first(posted).andThen(posted).asCase('unacknowledged');
first(posted).check(() => false).asCase('false');
first('RemoveTag', { name: 'home' }).andThen(posted).check(() => false).asCase('draft');
first(AddToDo, { nmae: 'Post' }).asCase('misspelt');

test('lists, and is safe to await', async () => {
  assert.deepEqual(caseNames(), ['sound', 'side effect', 'unacknowledged', 'false', 'draft', 'misspelt']);
  assert.equal('then' in first(posted), false);
});
test('gives the plan', async () => {
  const { status, steps } = await runCase('sound');
  assert.equal(status, 'passed');
  assert.deepEqual(steps[1], { line: 'AddToDo with name "Post", state "Waiting"', actor: 'AddToDo', params: { name: 'Post', state: 'Waiting' }, exists: true, depth: 1 });
  assert.deepEqual(events.splice(0), ['start', 'reset', 'stop']);
});
test('throws the same failures', async () => {
  await assert.rejects(runCase('side effect'), /Slip {4}acceptance\\/more.ts:\\d+[^]*missing from the system[^]*Last claimed by: AddToDo with name "Post"/);
  await assert.rejects(runCase('unacknowledged'), /called by: posted[^]*already exists/);
  await assert.rejects(runCase('false'), /returned false/);
  await assert.rejects(runCase('draft'), /no actor called RemoveTag/);
  await assert.rejects(runCase('misspelt'), /Did you mean "name"/);
  await assert.rejects(runCase('suond'), /Did you mean "sound"/);
  await assert.rejects(runCase('sound', { readOnly: true }), /read-only/);
  await assert.rejects(runCase('sound', { timout: 1 }), /Did you mean "timeout"/);
  await assert.rejects(runCase('sound', { timeout: '1s' }), /must be milliseconds/);
  await assert.rejects(startResources({ resources: ['db.ts'] }), /only then import/);
  assert.throws(() => first(posted).asCase('tagged', { tag: '@down' }), /Did you mean "tags"/);
  assert.throws(() => first().asCase('empty'), /does nothing/);
  system({ tag: '@down', services() {} });
  await assert.rejects(runCase(first(posted).asCase('bare', { tags: ['down'] })), /Write it as "@down"/);
  assert.throws(() => first(posted).asCase('sound'), /Two cases are called/);
});
test('has both drafting modes', async () => {
  events.length = 0;
  const plan = await runCase('side effect', { mode: 'proto' });
  assert.deepEqual([plan.status, plan.steps[0].params, events], ['skipped', { amount: 1200 }, []]);
  const draft = await runCase('draft', { ignoreMissingActors: true });
  assert.deepEqual([draft.status, draft.steps[0].exists], ['skipped', false]);
});
test('shares resources that were started for all', async () => {
  events.length = 0;
  const stop = await startResources();
  await Promise.all([runCase('sound'), runCase('sound')]);
  await stop();
  assert.deepEqual(events, ['start', 'reset', 'reset', 'stop']);
});
`;
const NODE_TEST = ['--import', 'cucumber-claims/register', '--test', '--test-reporter=tap', 'acceptance/more.ts'];

it('cases in code run on the same engine, with no cucumber-js installed', async () => {
  exits(await toDos(CASES, undefined, {}, { without: ['@cucumber/cucumber'] }).node(NODE_TEST), 0, '# pass 5');
});

it('a write after the case has ended fails the test run', async () => {
  const code = `import { test } from 'node:test'; import { first, runCase } from 'cucumber-claims'; let release;
    ${actor('I forget', 'new Promise((resolve) => { release = resolve; }).then(() => claims.of(Balance).set(1)).catch(() => {});', { name: 'Forget' })}
    test('late', async () => { await runCase(first(Forget).asCase('late')); release(); await sleep(10); });`;
  exits(await toDos(code).node(NODE_TEST), 1, 'After "late" had ended');
});

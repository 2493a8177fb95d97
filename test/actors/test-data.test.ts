import assert from 'node:assert/strict';
import { it } from 'node:test';
import { Acting } from '../../src/engine/acting.js';
import { now, sleep } from '../../src/platform/clock.js';
import { Asserts, actor as declareActor, fails, openRun, plan } from '../engine/in-process.js';
import { config } from '../helpers/project.js';
import { exits, omits } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

it('random values depend on the seed and the scenario, and on nothing else', async () => {
  const dice = toDos(
    actor('I roll', 'act.log([act.random(), act.random.int(1, 1e9), act.random.pick([1, 2, 3])].join());'),
    {
      one: ['When I roll'],
      two: ['When I roll', 'Then the balance is 1'],
      plain: ['Then the balance is 1'],
    },
  );
  const rolled = async (flags, env) => (await dice.cucumber(flags, { env })).scenario('two').notes;
  const ran = await dice.cucumber();
  const expected = ran.scenario('two').notes;
  assert.notEqual(ran.scenario('one').notes, expected);
  for (const flags of [['features/a.feature:4'], ['--parallel', '2'], ['--shard', '2/3']])
    assert.equal(await rolled(flags), expected);
  assert.notEqual(await rolled([], { CLAIMS_SEED: '2' }), expected);
  ran.failed('two', 'the balance is 1', 'CLAIMS_SEED=1');
  omits(ran.failed('plain', 'the balance is 1'), 'SEED');
});

it('a tag replaces a service over a profile, and a profile over the rest', async () => {
  const paying = toDos(
    `system({ tag: '@payments-down', services(c) { c.register('Pay', { useValue: 'down' }); } });
     system({ profile: ['ci', 'nightly'], services(c) { c.register('Pay', { useValue: 'sandbox' }); } });
     system({ services(c) { c.register('Pay', { useValue: 'fake' }); } });
     @When('I pay') class Pay { constructor(@inject('Pay') private pay) {} act({ log }) { log(this.pay); } }`,
    { '@payments-down tagged': ['When I pay'], untagged: ['When I pay'] },
    {
      'cucumber.cjs': `${config()} module.exports.ci = module.exports.default; module.exports.slip = preset({ claims: { profile: 'nihgtly' } });`,
    },
  );
  const used = async (flags) => (await paying.cucumber(flags)).scenarios.map(({ notes }) => notes);
  assert.deepEqual(await used([]), ['down', 'fake']);
  assert.deepEqual(await used(['-p', 'ci', '--parallel', '1']), ['down', 'sandbox']);
  exits(await paying.cucumber(['-p', 'slip']), 1, 'no system({ profile }) declares it');
});

it('a read-only run refuses any other actor before the scenario starts', async () => {
  const statics = 'static readOnly = true;';
  const ran = await toDos(
    `${actor('I look', "act.log('LOOKED');", { statics })} ${actor('I cheat', 'claims.of(Balance).set(0);', { statics })}`,
    {
      looks: ['When I look'],
      writes: ['Given I look', 'When I splurge'],
      '@segment I splurge': ['When I pay in 1'],
      cheats: ['When I cheat'],
    },
    { 'cucumber.cjs': config({ claims: { readOnly: true } }) },
  ).cucumber();
  ran.passed('looks');
  ran.failed('writes', undefined, 'read-only', 'PayIn');
  omits(ran.scenario('writes').notes, 'LOOKED');
  ran.failed('cheats', 'I cheat', 'is declared read-only, but it claims a change');
});

it('the time of an act leaves out its verification', async () => {
  // Only the order of events counts here, so nothing depends on the machine's speed.
  let [acted, verified] = [Infinity, 0];
  declareActor('I take a while', async () => {
    await sleep(5);
    acted = 0;
  });
  Asserts()(
    class Slow {
      async assert() {
        if (acted > 0) return;
        acted = now();
        await sleep(20);
        verified = now();
      }
    },
  );
  const [[step]] = await plan(['When I take a while']);
  const run = await openRun();
  const started = now();
  const { milliseconds } = await new Acting(run.scope).perform(step);
  await run.close();
  assert.ok(milliseconds >= 3 && milliseconds <= acted - started && verified > acted);
  await fails(['When I take a while', 'Then it took less than 2 ms'], /took \d+\.\d ms, not less than 2 ms/);
});

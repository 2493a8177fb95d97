import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { config, repository, run } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

const LOUD = `${actor('I speak', "console.log('ACTED');")} system({ resources: [{ name: 'Loud', start() { console.log('STARTED'); } }] });`;
const withOptions = (claims) => ({ 'cucumber.cjs': config({ claims }) });

describe('proto mode', () => {
  const scenarios = {
    sound: ['Given I speak', 'When I pay in 1,200', 'Then there is 1 to-do'],
    '@invalid invalid': ['When I pay in lots'],
    '@missing missing': ['When I dance', 'And I perform Sing with tune "x"'],
  };

  it('gives plans, and performs and starts nothing', async () => {
    const proto = toDos(LOUD, scenarios, withOptions({ mode: 'proto' }));
    const ran = await proto.cucumber(['features/a.feature:2']);
    exits(ran, 0, '1 scenario (1 skipped)', 'When I pay in 1,200\n      → PayIn: amount 1200');
    says(ran.scenario('sound').notes, '→ built-in check: count 1');
    omits(ran.output, 'ACTED', 'STARTED');
    exits(await proto.cucumber(['-t', '@invalid']), 1, '"lots" for "amount"');
    exits(
      await proto.cucumber(['-t', '@missing']),
      1,
      'There is no actor for this line',
      'There is no actor called Sing',
    );
  });

  it('passes with missing actors that are ignored', async () => {
    const ran = await toDos(LOUD, scenarios, withOptions({ mode: 'proto', ignoreMissingActors: true })).cucumber([
      '-t',
      '@missing',
    ]);
    exits(ran, 0, '→ MISSING Sing: tune "x"', '1 scenario (1 skipped)');
  });
});

describe('ignoreMissingActors', () => {
  const draft = toDos(
    actor('I slip', 'app.balance++;'),
    {
      draft: ['Given I pay in 1', 'When I dance with:', '| a |', 'And I pay in 2', 'Then the balance is 99'],
      'in a segment': ['When I party'],
      '@segment I party': ['When I sing'],
      unwritten: [],
      whole: ['When I pay in 1'],
      '@bad real failure': ['When I dance', 'And I slip'],
      '@bad missing check': ['Then it looks nice', 'And the balance is 99'],
    },
    withOptions({ ignoreMissingActors: true }),
  );

  for (const flags of [[], ['--parallel', '2']]) {
    it(`goes on, never counts as passed, and lists what is missing ${flags.join(' ')}`, async () => {
      const ran = await draft.cucumber(['-t', 'not @bad', ...flags]);
      exits(
        ran,
        0,
        /Missing[\s\S]*When I dance with: {4}features\/a.feature:4[\s\S]*When I sing[\s\S]*unwritten \(no steps\)/,
        '3 skipped',
        '1 passed',
      );
      assert.deepEqual(
        ran.scenario('draft').steps.map(({ status }) => status),
        ['PASSED', 'SKIPPED', 'PASSED', 'SKIPPED'],
      );
      says(ran.scenario('draft').notes, 'Not run', 'balance: 1 → 3', 'Not judged');
    });
  }

  it("ends when a worker's last scenario has no steps", async () => {
    const ran = await draft.cucumber(['--name', 'unwritten', '--parallel', '1']);
    exits(ran, 0, 'unwritten (no steps)', '1 skipped');
  });

  it('still fails on a real failure', async () => {
    const ran = await draft.cucumber(['-t', '@bad']);
    exits(ran, 1);
    ran.failed('real failure', 'I slip', 'balance, which this step did not claim');
    ran.failed('missing check', 'the balance is 99');
  });
});

it('a snippet is a class that compiles as pasted, matches its line, and fails until it is written', async () => {
  const lines = {
    act: ['When I move the "big" box 3 times to Bob\'s shelf (top) at 1.5'],
    table: ['Given these people:', '| First name | e-mail | 2nd |', '| a | b | c |'],
    check: ['Then the letter to "Ann" says:', '"""', 'x', '"""'],
  };
  const drafted = toDos('', lines);
  const snippets = (await drafted.cucumber()).all('suggestion').map((suggestion) => suggestion.snippets[0].code);
  assert.equal(snippets.length, 3);
  drafted.write(Object.fromEntries(snippets.map((code, index) => [`acceptance/snippet-${index}.ts`, code])));
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    noEmit: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  drafted.write({ 'tsconfig.json': JSON.stringify({ compilerOptions, include: ['acceptance/snippet-*.ts'] }) });
  exits(await run([join(repository, 'node_modules/typescript/bin/tsc')], { cwd: drafted.folder }), 0);

  const ran = await drafted.cucumber();
  for (const [name, [line]] of Object.entries(lines)) ran.failed(name, line.replace(/^\w+ /, ''), 'is not written yet');
});

import assert from 'node:assert/strict';
import { it } from 'node:test';
import { config, exampleProject, project } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

const CODE = `${actor('I pay in {int}', '', { params: 'n: z.int()' })} system({ resources: [{ name: 'Loud', start() { console.log('STARTED'); } }] });`;
const SCENARIOS = {
  faults: [
    'Given I add the todo "a"',
    'And I pay in 2',
    'And I add the to-do "a" as Later',
    'Then I add the to-do "b"',
    'when I add the to-do "c"',
  ],
  empty: [],
};

it('check lists every kind of finding by place, and starts nothing', async () => {
  const faulty = toDos(CODE, SCENARIOS);
  const ran = await faulty.cli(['check']);
  exits(
    ran,
    1,
    'features/a.feature:3:5: error: No phrase matches',
    'The nearest is: I add the to-do {string}',
    '4 errors, 2 warnings, 1 repair',
  );
  omits(ran.output, 'STARTED');

  const { findings } = JSON.parse((await faulty.cli(['check', '--json'])).stdout);
  assert.deepEqual(
    findings.map(({ file, line, severity, kind }) => `${file.endsWith('.ts') ? file : line} ${severity} ${kind}`),
    [
      'acceptance/base.ts warning unused-phrase',
      '3 error undefined',
      '4 error ambiguous',
      '5 error invalid-value',
      '6 warning keyword',
      '7 repair repair',
      '8 error no-steps',
    ],
  );
});

it('check follows the profile, and passes the example', async () => {
  const profiles = `${config()} module.exports.draft = preset({ import: ['acceptance/*.ts'], claims: { ignoreMissingActors: true, locale: 'de' } });`;
  const drafted = toDos('', { draft: ['When I dance', 'And I pay in 1,5'] }, { 'cucumber.cjs': profiles });
  exits(await drafted.cli(['check']), 1, '2 errors');
  exits(await drafted.cli(['check', '-p', 'draft']), 0, '0 errors', 'warning: No phrase matches');
  exits(await exampleProject().cli(['check']), 0, '0 errors, 0 warnings');
});

it('wrong use exits with 2', async () => {
  const fine = toDos('', { one: ['When I pay in 1'] });
  for (const args of [
    [],
    ['chekc'],
    ['check', '--jsno'],
    ['check', '-p', 'none'],
    ['check', 'nowhere'],
    ['explore', '--runs', 'many'],
    ['explore', '-t', '@none'],
    ['merge'],
  ]) {
    exits(await fine.cli(args), 2);
  }
  exits(await project({ 'cucumber.cjs': undefined }).cli(['check']), 2, 'cucumber-claims init');
  exits(await fine.cli(['--help']), 0, 'explore');
});

it('phrases lists actors, built-in phrases and segments, and every line that it offers is sound', async () => {
  const listed = toDos(`@Actor() class Greet { static params = z.object({ day: z.date() }); act() {} }`, {
    '@segment I save <sum>': ['When I pay in <sum>'],
    used: ['When I pay in 7'],
  });
  const ran = await listed.cli(['phrases']);
  exits(
    ran,
    0,
    'state: Next, Waiting, Done (default "Next")',
    'e.g. When I pay in 7',
    'I save <sum>',
    'the to-dos include:',
    'I perform Greet',
  );
  const examples = ran.stdout.split('\n\n').flatMap((entry) => entry.split('e.g. ')[1] ?? []);
  assert.ok(examples.length > 15);
  listed.write({ 'features/b.feature': `Feature: F\nScenario: S\n${examples.join('\n')}` });
  says((await listed.cli(['check'])).output, '0 errors, 0 warnings');
});

import assert from 'node:assert/strict';
import { it } from 'node:test';
import { config } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

const PLAIN = `import { Then, When } from '@cucumber/cucumber';
When('I sign in', function () { this.log('plain sign-in'); });
Then('all claims hold', function () { this.log('plain check'); });`;

// This is the test of what step-bindings/choose-definitions.ts relies on in cucumber-js.
it("cucumber-js runs the phrase that wins: by the scenario's tags, and a project's own over a built-in one", async () => {
  const code = [
    actor('I sign in', "act.log('by API');", { options: "{ tags: '@api' }" }),
    actor('I sign in', "act.log('by browser');", { options: "{ tags: '@ui' }" }),
    actor('I click', '', { options: "{ tags: '@ui' }" }),
    actor('there are {int} to-dos', "act.log('own count');", { params: 'n: z.int()' }),
  ].join('');
  const scenarios = {
    '@api api': ['When I sign in'],
    untagged: ['When I sign in', 'And there are 9 to-dos', 'Then all claims hold'],
    '@ui ui': ['When I am in'],
    '@ui @api both': ['When I sign in'],
    elsewhere: ['When I click'],
    '@segment I click in': ['When I click'],
  };
  const files = {
    'acceptance/plain.ts': PLAIN,
    'features/b.feature': 'Feature: F\n@segment\nScenario: I am in\nWhen I sign in',
  };
  const ran = await toDos(code, scenarios, files).cucumber(['--parallel', '2']);
  for (const name of ['api', 'untagged', 'ui']) ran.passed(name);
  says(ran.scenario('api').notes, 'by API');
  omits(ran.scenario('api').notes, 'plain');
  says(ran.scenario('ui').notes, 'by browser');
  says(ran.scenario('untagged').notes, 'plain sign-in', 'own count', 'plain check');
  assert.deepEqual([ran.scenario('both').status, ran.scenario('elsewhere').status], ['AMBIGUOUS', 'UNDEFINED']);
  exits(ran, 1, 'applies only in scenarios tagged @ui: When I click');
});

it("a suite's own @segment stops the run and names the option, under which it is an ordinary tag", async () => {
  const suite = toDos('', { '@segment students': ['When I sign in'], empty: [] }, { 'acceptance/plain.ts': PLAIN });
  exits(await suite.cucumber(), 1, '"students" is tagged @segment', "files: 'as-written'");
  suite.write({ 'cucumber.cjs': config({ claims: { files: 'as-written' } }) });
  exits(await suite.cucumber(), 0, '2 scenarios (2 passed)');
});

it("check and phrases speak the team's words", async () => {
  const claims = { phrases: { refusedWith: 'blir det avvist med {string}', performTable: 'jeg utfører {actor} med:' } };
  const team = toDos('@Actor() class Greet { static params = z.object({ day: z.date() }); act() {} }', undefined, {
    'cucumber.cjs': config({ claims }),
    'features/a.feature': '# language: no\nEgenskap: E\nScenario: S\nSå blir det avist med "x"',
  });
  exits(await team.cli(['check']), 1, 'The nearest is: blir det avvist med {string}');
  const listed = await team.cli(['phrases']);
  exits(listed, 0, 'e.g. Så blir det avvist med "already exists"', 'e.g. Når jeg utfører Greet med:');
  omits(listed.output, 'it is refused with');
});

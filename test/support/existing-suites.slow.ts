// The law: a suite that passes under stock cucumber-js passes under preset(), with the same scenarios and results.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { project } from '../helpers/project.js';
import { exits, says } from '../helpers/results.js';

const STEPS = `
const { After, AfterAll, AfterStep, Before, BeforeAll, BeforeStep, defineParameterType, Given, Then, When } = cucumber;
defineParameterType({ name: 'colour', regexp: /red|blue/, transformer: (text) => text.toUpperCase() });
let [isReady, tries] = [false, 0];
BeforeAll(() => { isReady = true; });
AfterAll(() => assert.ok(isReady));
Before(function () { this.container = []; this.claims = 'ours'; });
Before({ tags: '@off' }, () => 'skipped');
BeforeStep(function () { this.steps = (this.steps ?? 0) + 1; });
AfterStep(() => {});
After(function ({ result }) { this.attach?.('ended ' + result?.status + ' after ' + this.steps); });
Given('I pack {int} {colour} box(es)', function (count, colour) { this.container.push(count + colour); });
Given('I pack:', function (table) { this.container.push(...table.hashes().map(({ what }) => what)); });
Given('I write:', function (text, done) { this.container.push(text); setTimeout(done, 1); });
When(/^it works (?:only )?the second time$/, function () { assert.ok(!this.parameters?.flaky || ++tries > 1); });
Then('it is refused', function () { assert.equal(this.claims, 'ours'); });
Then('the result is {string}', function (text) { assert.equal(this.container.join(), text); });
`;
const FEATURE = `@all
Feature: Packing
  When a box is full we close it.
  Given time, we label it.

  Background:
    Given I pack 1 red box

  @quick
  Scenario: Tables and texts
    Given I pack:
      | what |
      | tape |
    And I write:
      """
      “fragile”
      """
    Then the result is "1RED,tape,“fragile”"
    And it is refused

  Rule: Colours
    Scenario Outline: <colour> boxes
      Given I pack 2 <colour> boxes
      Then the result is "1RED,2<upper>"
      Examples:
        | colour | upper |
        | blue   | BLUE  |
        | red    | RED   |

    @off
    Scenario: Switched off
      Then the result is "nothing"

    @flaky
    Scenario: Flaky
      When it works the second time
`;
const esm = (more = '') =>
  `import assert from 'node:assert/strict'; import * as cucumber from '@cucumber/cucumber';${STEPS}${more}`;
const commonJs = `const assert = require('node:assert/strict'); const cucumber = require('@cucumber/cucumber');${STEPS}`;
const world = (code) => ({ 'features/steps.js': esm(`cucumber.setWorldConstructor(${code});`) });

/** Each has a profile, and may have other files, flags, options of the library and more to compare. */
const SUITES = {
  'no configuration': {},
  'CommonJS, by require and requireModule': {
    profile: { require: ['steps/*.cjs'], requireModule: ['node:os'] },
    files: { 'features/steps.js': undefined, 'steps/all.cjs': commonJs },
  },
  'paths and import elsewhere': {
    profile: { paths: ['specs/**/*.feature'], import: ['glue/*.mjs'] },
    files: { 'specs/b.feature': FEATURE.replace('Packing', 'Other'), 'glue/all.mjs': esm() },
  },
  'a line of a file': { flags: ['features/a.feature:28'] },
  'a rerun file': { flags: ['@rerun.txt'], files: { '@rerun.txt': 'features/a.feature:10:29' } },
  'a string of flags': { profile: '--tags "not @quick" --order random:3 --backtrace --format summary' },
  'tags and names': { profile: { tags: '@all and not @off', name: ['boxes', 'Flaky'] }, flags: ['-t', 'not @flaky'] },
  'retries and World parameters': { profile: { retry: 1, retryTagFilter: '@flaky', worldParameters: { flaky: true } } },
  'a random order, failFast and forceExit': { profile: { order: 'random:7', failFast: true, forceExit: true } },
  'a dry run': { profile: { dryRun: true } },
  'a shard': { profile: { shard: '2/2' } },
  parallel: { profile: { parallel: 2 }, isUnordered: true },
  'a default language': {
    profile: { language: 'no' },
    files: { 'features/a.feature': 'Egenskap: E\nScenario: S\nGitt I pack 3 red boxes\nSå the result is "3RED"\n' },
  },
  'a pending step, when not strict': {
    profile: { strict: false },
    files: {
      'features/steps.js': esm("Given('I wait', () => 'pending');"),
      'features/b.feature': 'Feature: B\nScenario: Later\nGiven I wait\nThen it is refused\n',
    },
  },
  'a World that is a function': { files: world('function ({ attach }) { this.attach = attach; }') },
  'a World with private fields and no attach': {
    files: world('class { #kept = 1; get kept() { return this.#kept; } }'),
  },
  'a World that extends the default one, and a wrapper': {
    files: world('class extends cucumber.World {}); cucumber.setDefinitionFunctionWrapper((code) => code'),
  },
  "cucumber-js's formatters and a formatter of its own": {
    profile: {
      format: ['json:out/a.json', 'junit:out/a.xml', 'usage:out/usage', 'rerun:out/@rerun', './own.js:out/own'],
    },
    files: {
      'own.js': `import { Formatter } from '@cucumber/cucumber';
        export default class extends Formatter {
          constructor(options) { super(options); options.eventBroadcaster.on('envelope', ({ testCaseFinished, testRunFinished }) => {
            if (testCaseFinished) this.log('.'); if (testRunFinished) this.log(String(testRunFinished.success)); }); }
        }`,
    },
    more: ({ read }) => [
      read('out/own'),
      read('out/@rerun'),
      read('out/a.xml').match(/<testcase [^>]*name="[^"]*"/g),
      JSON.parse(read('out/a.json'))[0].elements.map(({ id }) => id),
    ],
  },
  Allure: {
    profile: { format: ['allure-cucumberjs/reporter:out/allure'] },
    files: { 'features/allure.js': "import 'allure-cucumberjs';" },
    more: ({ folder, read }) =>
      readdirSync(join(folder, 'allure-results'))
        .filter((name) => name.endsWith('-result.json'))
        .map((name) => JSON.parse(read(`allure-results/${name}`)))
        .map(({ name, status }) => `${name} ${status}`)
        .sort(),
  },
  'files as written, with a segment tag and scenarios that run nothing': {
    claims: { files: 'as-written' },
    files: {
      'features/b.feature':
        'Feature: B\n@segment\nScenario: Tagged\nThen it is refused\nScenario: Empty\nScenario Outline: No rows\nGiven <x>\nExamples:\n|x|\n',
    },
  },
};

function both({ profile = {}, files = {}, claims }) {
  const text = JSON.stringify(claims ? { ...profile, claims } : profile);
  const profiles = [JSON.stringify(profile), `require('cucumber-claims/preset').preset(${text})`];
  return profiles.map((one) =>
    project({
      'cucumber.cjs': `module.exports = { default: ${one} };`,
      'features/a.feature': FEATURE,
      'features/steps.js': esm(),
      ...files,
    }),
  );
}

async function behavesAsUnderStock(name) {
  const { flags = [], isUnordered, more = () => [] } = SUITES[name];
  const outcomes = [];
  for (const made of both(SUITES[name])) {
    const ran = await made.cucumber(flags);
    exits(ran, 0);
    assert.notEqual(ran.scenarios.length, 0, ran.output);
    const results = ran.scenarios.map(({ name, status, steps, notes }) =>
      JSON.stringify([name, status, steps.map((step) => [step.text, step.status]), notes.match(/^ended .*/gm)]),
    );
    outcomes.push([isUnordered ? results.sort() : results, more(made)]);
  }
  assert.deepEqual(outcomes[1], outcomes[0]);
}

describe('a suite gives the same results under preset() as under stock cucumber-js', () => {
  for (const name of Object.keys(SUITES)) it(name, () => behavesAsUnderStock(name));
});

it('so it does through the JavaScript API, twice over', async () => {
  const script = `import { loadConfiguration, loadSources, loadSupport, runCucumber } from '@cucumber/cucumber/api';
    const { runConfiguration } = await loadConfiguration({ provided: { format: ['message:out/messages'] } });
    const { plan } = await loadSources(runConfiguration.sources);
    const support = await loadSupport(runConfiguration);
    const results = [];
    for (const round of [1, 2]) {
      let finished = 0;
      const { success } = await runCucumber({ ...runConfiguration, support }, {}, ({ testCaseFinished }) => { if (testCaseFinished) finished++; });
      results.push([round, success, finished]);
    }
    console.log('GAVE', JSON.stringify([plan.map(({ name }) => name), results]));`;
  const gave = [];
  for (const made of both({ files: { 'run.js': script } })) {
    const ran = await made.node(['run.js']);
    exits(ran, 0, '[2,true,5]');
    gave.push(/^GAVE .*/m.exec(ran.output)[0]);
  }
  assert.equal(gave[1], gave[0]);
});

it('one actor can be added beside the old steps', async () => {
  const [, made] = both({
    files: {
      'features/actor.ts': `import { When } from 'cucumber-claims';
        @When('I seal it') export class Seal { act() { console.log('SEALED'); } }`,
      'features/b.feature':
        'Feature: B\nScenario: Mixed\nGiven I pack 1 blue box\nWhen I seal it\nThen the result is "1BLUE"\n',
    },
  });
  const ran = await made.cucumber();
  exits(ran, 0);
  ran.passed('Mixed');
  says(ran.output, 'SEALED');
});

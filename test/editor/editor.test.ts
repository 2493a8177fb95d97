import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import {
  buildSuggestions,
  ExpressionBuilder,
  getGherkinCompletionItems,
  getGherkinDiagnostics,
  jsSearchIndex,
} from '@cucumber/language-service';
import { WasmParserAdapter } from '@cucumber/language-service/wasm';
import { config, repository } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { actor, feature, toDos } from '../helpers/to-dos.js';

const GLUE = '.vscode/cucumber-phrases.ts';

const CODE = `
import { defineParameterType } from '@cucumber/cucumber';
const COLOURS = /red|green/;
defineParameterType({ name: 'colour', regexp: COLOURS });
const PHRASE = 'I paint it {colour}';
@When(PHRASE) @When(/^I (?:throw|toss) "([^"]*)" away$/)
export class Paint { static params = z.object({ what: z.string() }); act() {} }
@Actor() class Greet { act() {} }
${actor("I pay \\(in o'range) {int}", '', { params: 'n: z.int()' })}
const Notes = claim.list("Ann's notes (old/new)", z.object({ dueDate: z.string() }), { key: 'dueDate', singular: 'note', phrases: { count: 'es gibt {int} Notiz(en)' } });
@Observes(Notes) class StoredNotes { observe() { return []; } }`;

const SCENARIOS = {
  '@segment "<who>" saves <sum> (twice)': ["When I pay (in o'range) <sum>", 'And I add the to-do "<who>"'],
  odd: [
    'Given "Ann" saves 3 (twice)',
    'And I toss "a" away',
    'Then there are no to-dos',
    'And there is 1 to-do',
    'And the note "a" has Due_Date b',
    'And it is refused',
    'And the to-dos are',
    '| name |',
  ],
};

/** What Cucumber's language server makes of the project's files. */
async function editorOf(project) {
  const parser = new WasmParserAdapter(join(repository, 'node_modules/@cucumber/language-service/dist'));
  await parser.init();
  const sources = ['acceptance/base.ts', 'acceptance/more.ts', GLUE].map((uri) => ({
    languageName: 'tsx',
    uri,
    content: project.read(uri),
  }));
  const { expressionLinks, registry, errors } = new ExpressionBuilder(parser).build(sources, []);
  const expressions = expressionLinks.map(({ expression }) => expression);
  // With no line written yet, so that every suggestion comes from a phrase.
  const suggestions = buildSuggestions(registry, [], expressions);
  const complete = (typed) =>
    getGherkinCompletionItems(
      `Feature: F\nScenario: S\nWhen ${typed}`,
      { line: 2, character: 5 + typed.length },
      jsSearchIndex(suggestions),
    );
  return {
    errors,
    suggestions,
    complete,
    marks: (text) => getGherkinDiagnostics(text, expressions).map(({ message }) => message),
  };
}

it("Cucumber's language service completes every phrase, marks none undefined, and is kept up to date", async () => {
  const project = toDos(CODE, SCENARIOS, {
    'cucumber.cjs': config({ claims: { phrases: { refused: 'wird es abgelehnt' } } }),
  });
  const listed = await project.cli(['phrases']);
  assert.ok(!existsSync(join(project.folder, GLUE)));
  exits(await project.cli(['editor']), 0, `Wrote ${GLUE}`, '"cucumber.glue"');
  const editor = await editorOf(project);
  assert.deepEqual(
    editor.errors.filter(({ source }) => source === GLUE),
    [],
  );

  const examples = listed.stdout.split('\n\n').flatMap((entry) => entry.split('e.g. ')[1] ?? []);
  assert.ok(examples.length > 30, listed.output);
  assert.deepEqual(editor.marks(`Feature: F\nScenario: S\n${examples.join('\n')}`), []);
  assert.deepEqual(editor.marks(project.read('features/a.feature')), []);
  assert.equal(editor.marks(feature({ wrong: ['Then there are many to-dos', 'And I paint it blue'] })).length, 2);

  const lines = examples.map((example) => example.split('\n')[0].replace(/^\S+ /, ''));
  const offered = editor.suggestions.map(({ segments }) => {
    const choice = (part) => (['?', '0'].includes(part[0]) ? '.*' : `(?:${part.map(escaped).join('|')})`);
    return new RegExp(
      `^${segments.map((part) => (typeof part === 'string' ? escaped(part) : choice(part))).join('')}$`,
    );
  });
  assert.deepEqual(
    lines.filter((line) => !offered.some((pattern) => pattern.test(line))),
    [],
  );
  for (const [typed, label] of Object.entries({
    'wird es': 'wird es abgelehnt',
    saves: '{string} saves {} \\(twice\\)',
    'to-dos inc': 'the to-dos include(:)',
    'perform Gr': 'I perform Greet',
    'I throw': 'I throw {string} away',
  }))
    assert.ok(
      editor.complete(typed).some((item) => item.label === label),
      label,
    );
  assert.equal(editor.complete('I add these').length, 1);

  project.write({
    'features/a.feature': feature({ '@segment I am new': ['When I pay in 1'], one: ['Given I am new'] }),
  });
  exits(await project.cucumber(), 0);
  says(project.read(GLUE), 'I am new');
  omits(project.read(GLUE), 'saves');

  project.write({ [GLUE]: '// mine' });
  exits(await project.cli(['editor']), 2, 'left alone');
  assert.equal(project.read(GLUE), '// mine');
});

function escaped(text) {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

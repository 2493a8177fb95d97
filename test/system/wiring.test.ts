import { describe, it } from 'node:test';
import { config } from '../helpers/project.js';
import { exits, omits } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

const MISTAKES = {
  'an unregistered token': [
    "@Actor() class Unused { constructor(@inject('Mailer') mailer) {} act() {} }",
    'Unused needs "Mailer"',
    'system({ services',
  ],
  'an interface with no @inject': [
    'interface Mailer {} @Actor() class Send { constructor(app: App, mailer: Mailer) {} act() {} }',
    "Parameter 2 of Send's constructor",
    '@inject',
  ],
  'missing metadata': [
    'class Mailer { constructor(app: App) {} } @Actor() class Send { constructor(mailer: Mailer) {} act() {} }',
    'Mailer has constructor parameters but no decorator metadata',
    '@injectable()',
  ],
  'a cycle of tokens': [
    `@injectable() class Egg { constructor(@inject('Hen') hen) {} } @injectable() class Hen { constructor(egg: Egg) {} }
     system({ services(c) { c.register('Hen', { useClass: Hen }); } }); @Actor() class Lay { constructor(hen: Hen) {} act() {} }`,
    'cycle: Hen → Egg → Hen',
  ],
  'a cycle of classes': [
    '@injectable() class Egg { constructor(hen: Hen) {} } @injectable() class Hen { constructor(egg: Egg) {} }',
    'Hen is needed before it exists',
    'in a cycle',
  ],
  'two actors with one name': [
    '{ @Actor() class AddToDo { act() {} } }',
    'Two actors are called AddToDo',
    'acceptance/base.ts:',
  ],
  'two actors with one phrase': [
    actor('I pay in {word}', '', { params: 'x: z.string()', name: 'Twin' }),
    'Twin and PayIn',
    'both have the phrase',
  ],
  'two claims with one name': ["claim.value('To-Dos', z.int(), { initial: 0 });", 'Two claims are called "to-dos"'],
  'more placeholders than fields': [
    actor('I move {string} to {string}', '', { params: 'a: z.string()', name: 'Move' }),
    "Move's phrase",
    '2 placeholders, but 1 field',
  ],
  'a required field that nothing fills': [
    actor('I finish', '', { params: 'a: z.string()', name: 'Finish' }),
    /Finish .* needs "a", and nothing fills it/,
  ],
  'an unknown field in the options': [
    actor('I go {word}', '', { params: 'place: z.string()', options: "{ fields: ['palce'] }" }),
    'Did you mean "place"?',
  ],
  'an unknown parameter type': [
    actor('I go {city}', '', { params: 'place: z.string()', name: 'Go' }),
    "Go's phrase can't be used",
    'city',
  ],
  'no method': ['@Actor() class Idle { run() {} }', 'Idle has @Actor, so it needs a method act()'],
  'a method that would never run': [
    "@Then('all is well') class Well { async *check() {} }",
    "Well's check() is a generator",
  ],
  'a misspelt option of system()': ['system({ service() {} });', 'Did you mean "services"?'],
};

describe('a wiring mistake is reported before any act', () => {
  const scenarios = { one: ['Given I speak', 'When I finish'], two: ['Given I speak'] };
  const speak = actor('I speak', "console.log('ACTED');");
  for (const [name, [code, ...texts]] of Object.entries(MISTAKES)) {
    it(name, async () => {
      const ran = await toDos(speak + code, scenarios).cucumber();
      exits(ran, 1, ...texts);
      omits(ran.output, 'ACTED', 'node_modules/cucumber-claims/dist/src');
    });
  }

  it('a type that is imported as a value', async () => {
    const files = {
      'acceptance/x.ts':
        "import { Actor } from 'cucumber-claims'; import { Mailer } from '../y.js'; @Actor() class A { constructor(m: Mailer) {} }",
      'y.ts': 'export interface Mailer {}',
    };
    exits(
      await toDos(speak, scenarios, files).cucumber(),
      1,
      'acceptance/x.ts could not be loaded',
      'import { type Mailer }',
    );
  });

  it('and leaves no earlier report behind', async () => {
    const broken = toDos('throw new Error("broken");', scenarios, { 'reports/cucumber.html': 'all passed' });
    exits(await broken.cucumber(), 1, 'acceptance/more.ts could not be loaded');
    omits(broken.read('reports/cucumber.html'), 'all passed');
  });

  it('a misspelt option', async () => {
    exits(
      await toDos(speak, scenarios, { 'cucumber.cjs': config({ claims: { readonly: true } }) }).cucumber(),
      1,
      'Did you mean "readOnly"?',
    );
  });

  it("a dependency's own error keeps its type, place and cause", async () => {
    const code = `class Mailer { constructor() { throw new RangeError('no port', { cause: new Error('no settings') }); } }
      @When('I send') class Send { constructor(mailer: Mailer) {} act() {} }`;
    (await toDos(code, { one: ['When I send'] }).cucumber()).failed(
      'one',
      'I send',
      'RangeError: no port',
      'at new Mailer',
      'Caused by: Error: no settings',
    );
  });
});

import 'reflect-metadata';
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { inject, injectable } from 'tsyringe';
import { z } from 'zod';
import { Actor, actor, claim, fails, must, system, Then, When, wiring } from '../engine/in-process.js';
import { config } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { actor as actorCode, toDos } from '../helpers/to-dos.js';

const idle = (phrase, params, name) => actor(phrase, { name, params: z.object(params), act() {} });

/** Each declares a mistake, and is followed by what must be said of it. */
const IN_THE_DECLARATIONS = {
  'two actors with one name': [
    () => ['a', 'b'].map((phrase) => idle(phrase, {}, 'Add')),
    'Two actors are called Add',
    'The other is at',
  ],
  'two actors with one phrase': [
    () => ['PayIn', 'Twin'].map((name) => idle('I pay', {}, name)),
    'Twin and PayIn',
    'both have the phrase',
  ],
  'two claims with one name': [
    () => ['to-dos', 'To-Dos'].map((name) => claim.value(name, z.int(), { initial: 0 })),
    'Two claims are called "to-dos"',
  ],
  'an unknown field in the options': [
    () => When('I go to {word}', { fields: ['palce'] })(idle('I go', { place: z.string() })),
    'Did you mean "place"?',
  ],
  'no method': [() => Actor()(class Idle {}), 'Idle has @Actor, so it needs a method act()'],
  'a method that would never run': [
    () =>
      Then('all is well')(
        class Well {
          async *check() {}
        },
      ),
    "Well's check() is a generator",
  ],
  'static rules': [
    () => Object.assign(idle('I go', {}, 'Go'), { rules: () => must(false, 'never') }),
    "Go's rules() is static",
  ],
};

interface Mailer {
  send(): void;
}

const IN_THE_DEPENDENCIES = {
  'an unregistered token': [
    () => {
      @Actor()
      class _Unused {
        constructor(@inject('Mailer') _: Mailer) {}
        act() {}
      }
    },
    'Unused needs "Mailer"',
    'system({ services',
  ],
  'an interface with no @inject': [
    () => {
      @Actor()
      class _Send {
        constructor(_: Mailer) {}
        act() {}
      }
    },
    "Parameter 1 of _Send's constructor",
    '@inject',
  ],
  'missing metadata': [
    () => {
      class Post {
        constructor(readonly address: object) {}
      }
      @Actor()
      class _Send {
        constructor(_: Post) {}
        act() {}
      }
    },
    'Post has constructor parameters but no decorator metadata',
    '@injectable()',
  ],
  'a cycle of tokens': [
    () => {
      @injectable()
      class Egg {
        constructor(@inject('Hen') _: unknown) {}
      }
      @Actor()
      class Hen {
        constructor(_: Egg) {}
        act() {}
      }
      system({ services: (container) => container.register('Hen', { useClass: Hen }) });
    },
    'cycle: Hen → Egg → Hen',
  ],
};

describe('a wiring mistake is reported before any act', () => {
  for (const [name, [declare, ...texts]] of Object.entries(IN_THE_DECLARATIONS)) {
    it(name, () => {
      declare();
      says(wiring(), ...texts);
    });
  }

  for (const [name, [declare, ...texts]] of Object.entries(IN_THE_DEPENDENCIES)) {
    it(name, async () => {
      declare();
      actor('I speak', assert.fail);
      await fails('When I speak', 'no act was performed', ...texts);
    });
  }

  it('a misspelt option of system()', () => assert.throws(() => system({ service() {} }), /Did you mean "services"/));

  const scenarios = { one: ['Given I speak', 'When I finish'], two: ['Given I speak'] };
  const speak = actorCode('I speak', "console.log('ACTED');");
  const underCucumber = {
    'mistakes in phrases, all at once': [
      actorCode('I move {string} to {string}', '', { params: 'a: z.string()', name: 'Move' }) +
        actorCode('I go {city}', '', { params: 'place: z.string()', name: 'Go' }) +
        '@Actor() class Idle {}',
      ...["Move's phrase", '2 placeholders, but 1 field', "Go's phrase can't be used", 'city', 'Idle has @Actor'],
    ],
    'a required field that nothing fills': [
      actorCode('I finish', '', { params: 'a: z.string()', name: 'Finish' }),
      /Finish .* needs "a", and nothing fills it/,
    ],
    'an unregistered token': [
      "@Actor() class Unused { constructor(@inject('Mailer') mailer) {} act() {} }",
      'Unused needs "Mailer"',
    ],
    'a cycle of classes': [
      '@injectable() class Egg { constructor(hen: Hen) {} } @injectable() class Hen { constructor(egg: Egg) {} }',
      'Hen is needed before it exists',
      'in a cycle',
    ],
  };
  for (const [name, [code, ...texts]] of Object.entries(underCucumber)) {
    it(`under cucumber-js: ${name}`, async () => {
      const ran = await toDos(speak + code, scenarios).cucumber();
      exits(ran, 1, ...texts);
      omits(ran.output, 'ACTED');
      assert.doesNotMatch(ran.output, /\bat .*node_modules\/cucumber-claims/);
    });
  }

  it('and leaves no earlier report behind', async () => {
    const broken = toDos('throw new Error("broken");', scenarios, { 'reports/cucumber.html': 'all passed' });
    exits(await broken.cucumber(), 1, 'acceptance/more.ts could not be loaded');
    omits(broken.read('reports/cucumber.html'), 'all passed');
  });

  it('a misspelt option', async () => {
    const files = { 'cucumber.cjs': config({ claims: { readonly: true } }) };
    exits(await toDos(speak, scenarios, files).cucumber(), 1, 'Did you mean "readOnly"?');
  });

  it("a dependency's own error keeps its type, place and cause", async () => {
    class Post {
      constructor() {
        throw new RangeError('no port', { cause: new Error('no settings') });
      }
    }
    @When('I send')
    class _Send {
      constructor(_: Post) {}
      act() {}
    }
    await fails('When I send', 'RangeError: no port', 'at new Post', 'Caused by: Error: no settings');
  });
});

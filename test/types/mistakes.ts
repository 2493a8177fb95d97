// Each marked line must be a compile error, and every other line must compile.
import {
  type Act,
  Asserts,
  type Check,
  ClaimsWorld,
  claim,
  first,
  type Inspection,
  Observes,
  Then,
  When,
} from 'cucumber-claims';
import { expect } from 'expect';
import { z } from 'zod';

const Row = z.object({ id: z.string(), name: z.string(), state: z.enum(['Next', 'Done']).default('Next') });
const ToDos = claim.list('to-dos', Row, { key: 'name', singular: 'to-do' });
const Pairs = claim.list('pairs', Row, { key: ['id', 'name'], singular: 'pair' });
const Balance = claim.value('balance', z.number(), { initial: 0 });

// @ts-expect-error: the key is not a field
claim.list('x', Row, { key: 'title', singular: 'x' });
// @ts-expect-error: the initial value has the wrong type
claim.value('x', z.number(), { initial: 'none' });

@When('I add {string}', { fields: ['name'], with: { count: 1 } })
export class Add {
  static params = z.object({ name: z.string(), count: z.number().default(1) });

  async act({ params, claims }: Act<typeof Add>): Promise<number> {
    claims.of(ToDos).add({ id: expect.any(String), name: params.name });
    claims.of(Pairs).remove({ id: 'a', name: 'b' });
    // @ts-expect-error: no such parameter
    params.title;
    // @ts-expect-error: no such field
    claims.of(ToDos).add({ id: 'a', name: 'a', stat: 'Next' });
    // @ts-expect-error: a field is missing
    claims.of(ToDos).add({ name: 'a' });
    // @ts-expect-error: not one of the states
    claims.of(ToDos).update('a', { state: 'Later' });
    // @ts-expect-error: half of the key is missing
    claims.of(Pairs).has({ id: 'a' });
    // @ts-expect-error: the wrong type
    claims.of(Balance).set('1');
    return params.count;
  }
}

// @ts-expect-error: no such field
@When('I use {string}', { fields: ['title'] })
export class Use {
  static params = z.object({ name: z.string() });

  act({ resultOf }: Act<typeof Use>): void {
    resultOf(Add).toFixed();
    // @ts-expect-error: the result is a number
    resultOf(Add).length;
  }
}

// @ts-expect-error: an actor needs act()
@When('I idle')
export class Idle {}

@Then('all is well')
export class Well {
  check({ state }: Check): boolean {
    // @ts-expect-error: the state is read-only
    state.of(ToDos).pop();
    return state.of(Balance) > state.of(ToDos).length;
  }
}

// @ts-expect-error: the rows lack fields
@Observes(ToDos)
export class Seen {
  observe(): { name: string }[] {
    return [];
  }
}

@Asserts(Balance)
export class Rule {
  assert({ claims }: Inspection): void {
    // @ts-expect-error: an assertor only reads
    claims.of(Balance).set(1);
  }
}

export function plainStep(world: ClaimsWorld): void {
  world.claims.of(ToDos).get('a')?.state.toLowerCase();
  // @ts-expect-error: a plain step only reads
  world.claims.of(ToDos).remove('a');
}

first(Add, { name: 'a' })
  .andThen('NotWrittenYet', { anything: 1 })
  .check(Well)
  .check((state) => state.of(Balance) === 0);
// @ts-expect-error: no such parameter
first(Add, { name: 'a', cuont: 1 });
// @ts-expect-error: a parameter is missing
first(Add);

import type { Act, ActorClass } from '../actors/act.js';
import { TestMistake } from '../failures/failure.js';

/** Starts the subject of a failure for want of another actor's result. That actor's name follows. */
export const NEEDS_RESULT = 'result of ';

/** What each actor last returned in one case. */
export class Results {
  readonly #results = new Map<ActorClass, unknown>();

  /** `earlier` are read where these have no result of an actor. */
  constructor(private readonly earlier?: Results) {}

  keep(actor: ActorClass, result: unknown): void {
    this.#results.set(actor, result);
  }

  readonly of: Act['resultOf'] = (actor) => {
    if (this.#results.has(actor)) return this.#results.get(actor) as never;
    if (this.earlier) return this.earlier.of(actor);
    throw new TestMistake(
      `This line needs the result of ${actor?.name}, which has not acted yet in this case. Put a line for it first.`,
      [`${NEEDS_RESULT}${actor?.name}`],
    );
  };
}

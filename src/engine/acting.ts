import type { Act, ActorClass } from '../actors/act.js';
import { type Random, seededRandom } from '../actors/random.js';
import { isRefusal } from '../actors/refusal.js';
import type { Writing } from '../claims/writing.js';
import { describeComponent } from '../container/component.js';
import { asFailure, combine, type Failure, messageOf, TestMistake } from '../failures/failure.js';
import { isSecretName, mask, rememberSecret } from '../failures/secrets.js';
import { describeLine } from '../steps/line.js';
import type { ActStep } from '../steps/step.js';
import type { CaseScope } from './case-scope.js';
import { verify } from './verification.js';

/** Starts the subject of a failure for want of another actor's result. That actor's name follows. */
export const NEEDS_RESULT = 'result of ';

export interface Outcome {
  /** The system's reason, if it refused. */
  refusal: string | undefined;
  /** The act's own time, without its verification. */
  milliseconds: number;
  changes(): string[];
}

/** Performs the acts of one case, and keeps what they pass to each other. */
export class Acting {
  readonly #results = new Map<ActorClass, unknown>();
  #random: Random | undefined;
  usedRandom = false;
  /** Whether the last act wrote any claim. */
  lastWrote = false;
  /** The reason, if the last act was refused, even where its verification then failed. */
  lastRefusal: string | undefined;

  constructor(private readonly scope: CaseScope) {}

  async perform(step: ActStep): Promise<Outcome> {
    const { scope } = this;
    const { actor, line, params } = step;
    for (const name in params) if (typeof params[name] === 'string' && isSecretName(name)) rememberSecret(params[name]);
    scope.instanceOf(actor);
    const writing = scope.startWriting(actor, () => describeLine(line));
    const running: Running = { over: false };
    const onExpiry = (failure: Failure): void => {
      writing.close();
      running.abort ??= new AbortController();
      running.abort.abort(failure);
    };

    let refusal: string | undefined;
    this.lastRefusal = undefined;
    const started = performance.now();
    try {
      const act = this.#actFor(step, writing, running);
      const result = scope.call(actor, (instance) => instance.act(act as never), step.timeout, onExpiry);
      // A synchronous act is over now, before anything that it scheduled can run.
      this.#results.set(actor.type, result instanceof Promise ? await result : result);
    } catch (error) {
      const recognisers = scope.systems.flatMap(({ refusals }) => refusals ?? []);
      if (!isRefusal(error, recognisers)) throw asFailure(error, describeComponent(actor));
      refusal = messageOf(error);
      this.lastRefusal = refusal;
      writing.undo();
    } finally {
      running.over = true;
      writing.close();
    }
    const milliseconds = performance.now() - started;

    this.lastWrote = writing.wroteAny;
    const mistakes = writing.mistakes();
    if (writing.wroteAny && actor.type.readOnly) {
      mistakes.push(new TestMistake(`${describeComponent(actor)} is declared read-only, but it claims a change.`));
    }
    const heading = (): string =>
      refusal === undefined
        ? `The system differs from what was claimed after ${describeComponent(actor)}.`
        : `The system refused ${describeComponent(actor)} with "${refusal}", but changed all the same. A refused act must change nothing.`;
    await verify(scope, { heading, writing }).catch((failure: Failure) => mistakes.push(failure));
    if (mistakes.length > 0) throw combine(mistakes);
    return { refusal, milliseconds, changes: () => writing.changes() };
  }

  #actFor({ params }: ActStep, { claims }: Writing, running: Running): Act {
    const { reporter, options, identity } = this.scope.setting;
    this.#random ??= seededRandom(options.seed, () => {
      this.usedRandom = true;
      return identity();
    });
    // Once the act is over, a note would land on another step.
    const attach = (data: string | Uint8Array, mediaType?: string): void => {
      if (running.over) return;
      if (typeof data === 'string') reporter.attach(mask(data), mediaType ?? 'text/plain');
      else reporter.attach(data, mediaType ?? 'application/octet-stream');
    };
    const log = (text: string): void => (running.over ? undefined : reporter.log(mask(String(text))));
    return new ActTools(params, claims, (actor) => this.#resultOf(actor) as never, this.#random, log, attach, running);
  }

  #resultOf(actor: ActorClass): unknown {
    if (this.#results.has(actor)) return this.#results.get(actor);
    throw new TestMistake(
      `This line needs the result of ${actor?.name}, which has not acted yet in this case. Put a line for it first.`,
      [`${NEEDS_RESULT}${actor?.name}`],
    );
  }
}

interface Running {
  over: boolean;
  abort?: AbortController;
}

/** A class, because an object literal with a getter is slow to make, and so is a signal that nobody asks for. */
class ActTools implements Act {
  readonly #running: Running;

  constructor(
    readonly params: Act['params'],
    readonly claims: Act['claims'],
    readonly resultOf: Act['resultOf'],
    readonly random: Random,
    readonly log: Act['log'],
    readonly attach: Act['attach'],
    running: Running,
  ) {
    this.#running = running;
  }

  get signal(): AbortSignal {
    this.#running.abort ??= new AbortController();
    return this.#running.abort.signal;
  }
}

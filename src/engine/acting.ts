import type { Act, ActorClass, Situation } from '../actors/act.js';
import { type Random, seededRandom } from '../actors/random.js';
import { isRefusal } from '../actors/refusal.js';
import type { Performer } from '../actors/registry.js';
import type { Author } from '../claims/claim-state.js';
import type { ClaimStore } from '../claims/claim-store.js';
import type { Ruling } from '../claims/must.js';
import type { Writing } from '../claims/writing.js';
import { copyOf } from '../comparison/values.js';
import { observedValue } from '../comparison/walk.js';
import { describeComponent } from '../container/component.js';
import { asFailure, combine, type Failure, messageOf, TestMistake } from '../failures/failure.js';
import { isSecretName, mask, rememberSecret } from '../failures/secrets.js';
import { askExpected, resultFailure } from '../model/expected.js';
import { Results, resultSchemaOf } from '../model/results.js';
import { askRules, breachOf } from '../model/rules.js';
import { now } from '../platform/clock.js';
import { describeLine, type Line } from '../steps/line.js';
import type { ActStep } from '../steps/step.js';
import type { Params } from '../values/fill-params.js';
import type { CaseScope } from './case-scope.js';
import { verify } from './verification.js';

export { NEEDS_RESULT } from '../model/results.js';

/** What came of one act, before anything was judged. */
export interface Attempt {
  /** The system's reason, if it refused. */
  refusal: string | undefined;
  /** An error that is no refusal, or a time-out. */
  failure: Failure | undefined;
  /** What was thrown, for a refusal or a failure. */
  error: unknown;
  /** What the act returned, cut to its `static result`. */
  result: unknown;
  /** The act's own time, without its verification. */
  milliseconds: number;
  /** Its claim writes, which are undone already if it was refused or failed. */
  writing: Writing;
}

/** What an act gets in place of its case's own. */
export interface Surroundings {
  random?: Random | undefined;
  /** What its `resultOf` reads, and where its own result goes. */
  results?: Results | undefined;
}

export interface Outcome extends Pick<Attempt, 'refusal' | 'result' | 'milliseconds'> {
  actor: Performer<ActorClass>;
  /** Absent for an actor with no rules. */
  ruling: Ruling | undefined;
  changes(): string[];
}

/** What the actor's rules say of these params and the present claims. Nothing is sent or changed. */
export function rulingOf(scope: CaseScope, actor: Performer<ActorClass>, params: Params): Ruling | undefined {
  return askRules(actor, scope.instanceOf(actor), situationOf(scope, params));
}

const results = new WeakMap<ClaimStore, Results>();

/** The results go with the claims, so a case that starts again has none. */
export function resultsOf({ store }: CaseScope): Results {
  if (!results.has(store)) results.set(store, new Results());
  return results.get(store) as Results;
}

/** Performs the acts of one case. */
export class Acting {
  #random: Random | undefined;
  usedRandom = false;
  /** Whether the last act wrote any claim. */
  lastWrote = false;
  /** The reason, if the last act was refused, even where it then failed. */
  lastRefusal: string | undefined;
  /** What the last act's rules said, even where it then failed. */
  lastRuling: Ruling | undefined;

  constructor(private readonly scope: CaseScope) {}

  /** Acts, and holds the system to the actor's model and to all the claims. */
  async perform(step: ActStep, surroundings?: Pick<Surroundings, 'random'>): Promise<Outcome> {
    const { scope } = this;
    const { actor, params } = step;
    this.lastRefusal = undefined;
    this.lastRuling = undefined;
    const instance = scope.instanceOf(actor);
    const situation = situationOf(scope, params);
    const ruling = askRules(actor, instance, situation);
    this.lastRuling = ruling;
    const expected = ruling?.broken.length ? undefined : askExpected(actor, instance, situation);
    // Where the system may yet refuse, `expected` may have met what it refuses for.
    if (expected && 'mistake' in expected && ruling?.mayRefuse.length === 0) throw expected.mistake;

    const { refusal, failure, result, milliseconds, writing } = await this.attempt(step, surroundings);
    if (failure) throw failure;
    this.lastRefusal = refusal;
    this.lastWrote = writing.wroteAny;
    const breach = ruling && breachOf(ruling, refusal, describeComponent(actor));
    // What an actor claims of an act that should not have happened means nothing.
    if (breach && refusal === undefined) throw breach;

    const failures: Failure[] = breach ? [breach] : writing.mistakes();
    const wrongResult = expected && refusal === undefined && resultFailure(actor, expected, result, scope.store.pins);
    if (wrongResult) failures.unshift(wrongResult);
    if (writing.wroteAny && actor.type.readOnly) {
      failures.push(new TestMistake(`${describeComponent(actor)} is declared read-only, but it claims a change.`));
    }
    const heading = (): string =>
      refusal === undefined
        ? `The system differs from what was claimed after ${describeComponent(actor)}.`
        : `The system refused ${describeComponent(actor)} with "${refusal}", but changed all the same. A refused act must change nothing.`;
    await verify(scope, { heading, writing }).catch((difference: Failure) => failures.push(difference));
    if (failures.length > 0) throw combine(failures);
    return { actor, refusal, result, milliseconds, ruling, changes: () => writing.changes() };
  }

  /** Only acts: no rule is asked and nothing is verified, so several may run at once. */
  async attempt(step: ActStep, { random, results = resultsOf(this.scope) }: Surroundings = {}): Promise<Attempt> {
    const { scope } = this;
    const { actor, line, params } = step;
    for (const name in params) if (typeof params[name] === 'string' && isSecretName(name)) rememberSecret(params[name]);
    scope.instanceOf(actor);
    const writing = scope.startWriting(actor, authorOf(line));
    const running: Running = { over: false };
    const onExpiry = (failure: Failure): void => {
      writing.close();
      running.abort ??= new AbortController();
      running.abort.abort(failure);
    };

    let refusal: string | undefined;
    let failure: Failure | undefined;
    let error: unknown;
    let result: unknown;
    const started = now();
    try {
      const act = this.#actFor(step, writing, running, results, random);
      result = scope.call(actor, (instance) => instance.act(act as never), step.timeout, onExpiry);
      // A synchronous act is over now, before anything that it scheduled can run.
      if (result instanceof Promise) result = await result;
      results.keep(actor.type, result);
      const schema = resultSchemaOf(actor);
      if (schema) result = copyOf(observedValue(result, schema, () => `The result of ${describeComponent(actor)}`));
    } catch (thrown) {
      error = thrown;
      result = undefined;
      writing.undo();
      const recognisers = scope.systems.flatMap(({ refusals }) => refusals ?? []);
      if (isRefusal(error, recognisers)) refusal = messageOf(error);
      else failure = asFailure(error, describeComponent(actor));
    } finally {
      running.over = true;
      writing.close();
    }
    return { refusal, failure, error, result, milliseconds: now() - started, writing };
  }

  #actFor(
    { params }: ActStep,
    { claims }: Writing,
    running: Running,
    results: Results,
    random: Random | undefined,
  ): Act {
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
    return new ActTools(params, claims, results.of, random ?? this.#random, log, attach, running);
  }
}

function situationOf(scope: CaseScope, params: Params): Situation {
  return { params, claims: scope.store.forReading, resultOf: resultsOf(scope).of };
}

/** Rows keep their author, so it is made where it can hold nothing of the act but the line. */
function authorOf(line: Line): Author {
  return () => describeLine(line);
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

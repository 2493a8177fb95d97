import type { State } from '../claims/access.js';
import { describeComponent } from '../container/component.js';
import { NEEDS_RESULT } from '../engine/acting.js';
import { CaseRun } from '../engine/case-run.js';
import { SILENT } from '../engine/case-scope.js';
import { asFailure, type Failure } from '../failures/failure.js';
import type { Planner } from '../phrases/planner.js';
import type { ConnectedResources } from '../resources/connected-resources.js';
import type { RunOptions } from '../settings/options.js';
import type { ActStep } from '../steps/step.js';
import { actOf, lineOf, type Move, type Trial } from './move.js';

/** What all the cases of one exploration share. */
export interface Laboratory {
  planner: Planner;
  options: RunOptions;
  timeout: number;
  resources: ConnectedResources;
  /** For each actor, those whose results it has been seen to ask for. */
  needs: Map<string, string[]>;
  onLateFailure(failure: Failure): void;
}

export interface Failed {
  trial: Trial;
  /** For each move, whether it was refused. */
  refused: boolean[];
  usedRandom: boolean;
  failure: Failure;
  /** Two failures that share any of these are taken to have one cause. */
  causes: string[];
  actor: string | undefined;
}

export function caseRunIn(
  laboratory: Laboratory,
  name: string,
  { tags, randomTag }: Pick<Trial, 'tags' | 'randomTag'>,
): CaseRun {
  const { options, timeout, resources, onLateFailure } = laboratory;
  return new CaseRun({
    name,
    identity: () => randomTag,
    tags,
    options,
    timeout,
    resources,
    reporter: SILENT,
    onLateFailure,
  });
}

export function causesOf({ subjects }: Failure, actor: string | undefined): string[] {
  // A claim can differ for many reasons, so the actor is part of the cause. A rule or an error's place says enough alone.
  return (subjects.length > 0 ? subjects : ['claim']).map((subject) =>
    subject.startsWith('claim') ? `${actor} ${subject}` : subject,
  );
}

export function sameCause(first: readonly string[], second: readonly string[]): boolean {
  return first.some((cause) => second.includes(cause));
}

/** An act that asks for the result of one that hasn't happened is too early. That is the explorer's doing, and no finding. */
export type ActOutcome = 'accepted' | 'refused' | 'failed' | 'too early';

export function endsTheCase(outcome: ActOutcome | undefined): boolean {
  return outcome === 'failed' || outcome === 'too early';
}

/** One made-up case on the engine. Any refusal is accepted. What no act is to blame for is thrown. */
export class TrialRun {
  readonly #run: CaseRun;
  readonly #trial: Trial;
  readonly #refused: boolean[] = [];
  readonly #acted = new Set<string>();
  #actor: string | undefined;
  #failure: Failure | undefined;

  constructor(
    private readonly laboratory: Laboratory,
    setting: Omit<Trial, 'moves'>,
  ) {
    this.#trial = { ...setting, moves: [] };
    this.#run = caseRunIn(laboratory, 'an explored case', setting);
  }

  /** Runs `work` between the start and the end of the case, and gives the failure if there was one. */
  async around(work: () => Promise<void>): Promise<Failed | undefined> {
    try {
      await this.#run.open();
      await this.#run.prepareFor(undefined);
      await work();
    } finally {
      const closing = await this.#run.close();
      this.#failure ??= closing;
    }
    const [failure, actor] = [this.#failure, this.#actor];
    return (
      failure && {
        trial: this.#trial,
        refused: this.#refused,
        usedRandom: this.#run.usedRandom,
        failure,
        causes: causesOf(failure, actor),
        actor,
      }
    );
  }

  get state(): State {
    return this.#run.scope.store.state;
  }

  get lastWrote(): boolean {
    return this.#run.lastWrote;
  }

  get length(): number {
    return this.#trial.moves.length;
  }

  /** The move's act, if its values are valid and its actor's precondition holds. */
  async actFor(move: Move): Promise<ActStep | undefined> {
    const act = await actOf(lineOf(move, this.#trial.language, this.length + 1), this.laboratory.planner);
    if (this.laboratory.needs.get(act?.actor.name ?? '')?.some((name) => !this.#acted.has(name))) return undefined;
    try {
      return act?.actor.type.precondition &&
        !act.actor.type.precondition({ params: act.params, state: this.state } as never)
        ? undefined
        : act;
    } catch (error) {
      throw asFailure(error, `The precondition of ${act && describeComponent(act.actor)}`);
    }
  }

  async perform(move: Move, act: ActStep): Promise<ActOutcome> {
    const { needs } = this.laboratory;
    const { name } = act.actor;
    let cameTooEarly = false;
    this.#trial.moves.push(move);
    this.#actor = name;
    await this.#run
      .perform([act], () => true)
      .catch((failure: Failure) => {
        if (this.#run.fatal) throw this.#run.fatal;
        const needed = failure.subjects.find((subject) => subject.startsWith(NEEDS_RESULT))?.slice(NEEDS_RESULT.length);
        cameTooEarly = needed !== undefined;
        if (needed) needs.set(name, [...(needs.get(name) ?? []), needed]);
        else this.#failure = failure;
      });
    const wasRefused = this.#run.lastRefusal !== undefined;
    this.#refused.push(wasRefused);
    if (cameTooEarly) return 'too early';
    if (!wasRefused) this.#acted.add(name);
    return this.#failure ? 'failed' : wasRefused ? 'refused' : 'accepted';
  }
}

export function replay(laboratory: Laboratory, { moves, ...setting }: Trial): Promise<Failed | undefined> {
  const run = new TrialRun(laboratory, setting);
  return run.around(async () => {
    for (const move of moves) {
      const act = await run.actFor(move);
      if (!act || endsTheCase(await run.perform(move, act))) return;
    }
  });
}

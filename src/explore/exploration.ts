import { RANDOM_TAG, type Random, seededRandom } from '../actors/random.js';
import type { ActStep } from '../steps/step.js';
import { Chooser } from './chooser.js';
import { featureText, replayFile, saveFinding } from './finding-file.js';
import type { Actor, Knowledge } from './knowledge.js';
import type { Move } from './move.js';
import { shrink } from './shrink.js';
import {
  type ActOutcome,
  causesOf,
  endsTheCase,
  type Failed,
  type Laboratory,
  replay,
  sameCause,
  TrialRun,
} from './trial-run.js';
import type { Situation } from './value-sources.js';

export interface ExploreSettings {
  seed: number;
  maxActs: number;
  out: string;
  /** The language of feature files that name none. */
  language: string;
}

export interface Discovery {
  path: string;
  text: string;
  message: string;
  isFlaky: boolean;
  run: number;
  causes: string[];
}

/** How many moves are made up, per act wanted, before a run gives up on finding a valid one. */
const TRIES_PER_ACT = 10;

/** Runs made-up cases, and keeps one finding for each cause of failure. */
export class Exploration {
  readonly discoveries: Discovery[] = [];
  readonly tallies = new Map<Actor, { accepted: number; refused: number; failed: number }>();
  runs = 0;
  acts = 0;
  readonly #random: Random;
  readonly #chooser: Chooser;

  constructor(
    private readonly laboratory: Laboratory,
    private readonly knowledge: Knowledge,
    private readonly settings: ExploreSettings,
    private readonly isInterrupted: () => boolean,
  ) {
    this.#random = seededRandom(settings.seed, () => 'explore');
    this.#chooser = new Chooser(knowledge, this.#random);
    for (const actor of knowledge.forms.keys()) this.tallies.set(actor, { accepted: 0, refused: 0, failed: 0 });
  }

  async runOnce(): Promise<void> {
    this.runs++;
    const failed = await this.#explore();
    if (failed && !this.#known(failed.causes)) await this.#investigate(failed);
  }

  #known(causes: readonly string[]): Discovery | undefined {
    return this.discoveries.find((discovery) => sameCause(discovery.causes, causes));
  }

  #explore(): Promise<Failed | undefined> {
    const random = this.#random;
    const { maxActs, seed } = this.settings;
    const { openings } = this.knowledge;
    const {
      language = this.settings.language,
      tags = [],
      moves = [],
    } = openings.length > 0 ? random.pick(openings) : {};
    const opening = random() < 0.5 ? moves.slice(0, random.int(0, Math.min(moves.length, maxActs))) : [];
    const run = new TrialRun(this.laboratory, { language, tags, randomTag: `${RANDOM_TAG}${seed}-${this.runs}` });
    // Leaving some actors out of a run lets the others build up states that those would undo.
    const all = [...this.tallies.keys()];
    const share = random.pick([1, 0.75, 0.5]);
    const some = all.filter(() => random() < share);

    return run.around(async () => {
      const situation: Situation = {
        state: run.state,
        locale: this.laboratory.planner.localeFor({ language }),
        recent: [],
      };
      for (const move of opening) {
        const act = await run.actFor(move);
        if (!act) break;
        if (endsTheCase(await this.#perform(run, move, act, situation))) return;
      }
      let misses = 0;
      for (let tries = 0; run.length < maxActs && tries < maxActs * TRIES_PER_ACT && !this.isInterrupted(); tries++) {
        const move = this.#chooser.choose(some.length > 0 && misses < 4 ? some : all, situation);
        misses++;
        if (!move) continue;
        const act = await run.actFor(move);
        const outcome = act && (await this.#perform(run, move, act, situation));
        if (endsTheCase(outcome)) return;
        this.#chooser.learn(outcome === 'accepted', run.lastWrote);
        if (outcome === 'accepted' && run.lastWrote) misses = 0;
      }
    });
  }

  async #perform(run: TrialRun, move: Move, act: ActStep, { recent }: Situation): Promise<ActOutcome> {
    const outcome = await run.perform(move, act);
    const tally = this.tallies.get(act.actor);
    if (tally && outcome !== 'too early') tally[outcome]++;
    this.acts++;
    if (outcome === 'accepted')
      recent.push(...Object.values(act.params).filter((value) => value !== '' && value !== null));
    return outcome;
  }

  async #investigate(found: Failed): Promise<void> {
    const { laboratory, settings } = this;
    const again = await replay(laboratory, found.trial);
    const repeats = again !== undefined && sameCause(again.causes, found.causes);
    const smallest = repeats ? await shrink(laboratory, again, this.isInterrupted) : found;

    const text = featureText(smallest, settings.seed, settings.language);
    const path = saveFinding(settings.out, smallest, text);
    const failure = await replayFile(laboratory, path, text, smallest);
    const isConfirmed =
      repeats && failure !== undefined && sameCause(causesOf(failure, smallest.actor), smallest.causes);
    const { message } = isConfirmed ? failure : smallest.failure;
    this.discoveries.push({
      path,
      text,
      message,
      isFlaky: !isConfirmed,
      run: this.runs,
      causes: [...found.causes, ...smallest.causes],
    });
  }
}

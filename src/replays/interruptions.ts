import type { Outcome } from '../engine/acting.js';
import type { PastAct, Stage } from '../engine/case-stage.js';
import {
  asFailure,
  BrokenEnvironment,
  combine,
  type Failure,
  SystemFailure,
  TestMistake,
} from '../failures/failure.js';
import { counted, indent } from '../failures/wording.js';
import { now, sleep } from '../platform/clock.js';
import type { Write, WriteControl, WriteWatch } from '../resources/write-control.js';
import { type Account, accountOf, type Ending, endingOf, startOf } from './accounts/account.js';
import { differenceFromClaims, settlingTime } from './accounts/claim-values.js';
import { describeStates } from './accounts/state-difference.js';
import { type Fit, UndisturbedRuns } from './accounts/undisturbed-runs.js';
import { NOTHING_TO_INTERRUPT, writeControlsFor } from './obstacles.js';
import { describeEnding, describeRepeat } from './races/race-report.js';
import { Replay } from './replay.js';
import { describeWrite, watching, watchingAll } from './watching.js';

const WHOLE = 'whole';
const LATE_WRITE = 500;
const MOST_TRIES = 3;
const MOST_LISTED = 20;

/** One of the act's writes, which is to fail. */
interface Fault {
  control: WriteControl;
  number: number;
  write: Write | undefined;
}

/** Replays the last act once for each of its writes, with that write failing. */
export class Interruptions {
  readonly replay: Replay;
  readonly #act: PastAct;
  readonly #runs: UndisturbedRuns;
  readonly #controls: WriteControl[];
  #faults: Fault[] = [];

  constructor(
    private readonly stage: Stage,
    private readonly original: Outcome,
    private readonly showEvidence: (text: string) => void,
  ) {
    this.#act = stage.past.at(-1) as PastAct;
    this.replay = new Replay(stage, stage.past.slice(0, -1));
    this.#runs = new UndisturbedRuns(stage.scope);
    this.#controls = writeControlsFor(stage.scope.setting.options.profiles);
  }

  /** Leaves the case as after the undisturbed act, and gives the report. */
  async run(): Promise<string[]> {
    const { stage, original } = this;
    const changes = original.changes().length;
    const first = await accountOf(stage.scope, new Map(), [this.#stateOnly(endingOf(this.#act.step, original))]);
    await this.#runWhole();
    this.#insistOnSame(first);
    if (this.#faults.length === 0) throw nothingToInterrupt('the act made no write to Postgres.');
    if (changes === 0 && !this.#act.wasRefused)
      throw nothingToInterrupt('no claim sees what the act changes, so nothing could show as half done.');

    const faults = this.#faults;
    await this.#runWhole();
    const notes: string[] = [];
    for (const fault of faults) notes.push(`  ${nameOf(fault)}: ${await this.#judge(fault, faults)}`);
    await this.#runWhole();
    if (stage.lastAct) stage.lastAct.milliseconds = original.milliseconds;
    const row = this.#act.step.row ? ` of the table's last row` : '';
    return [`${counted(faults.length, 'write')}${row} failed in turn:`, ...notes.slice(0, MOST_LISTED)];
  }

  async #runWhole({ skipSequences = false } = {}): Promise<void> {
    const { stage } = this;
    const { step, stream } = this.#act;
    await this.replay.rewind();
    for (const control of skipSequences ? this.#controls : []) await control.skipSequences();
    const before = startOf(stage.scope);
    const outcome = await watchingAll(this.#controls, async (watches) => {
      const performed = await stage.perform(step, stream).catch((error: unknown) => {
        throw error instanceof BrokenEnvironment
          ? error
          : this.replay.wentDifferently(asFailure(error, 'The act').message);
      });
      this.#faults = [];
      for (const [index, watch] of watches.entries()) {
        const [{ begun }, writes] = [await watch.progress(), await watch.writes()];
        for (let number = 1; number <= begun; number++) {
          const control = this.#controls[index] as WriteControl;
          this.#faults.push({ control, number, write: writes.find((write) => write.number === number) });
        }
      }
      return performed;
    });
    const account = await accountOf(stage.scope, before, [this.#stateOnly(endingOf(step, outcome))]);
    const earlier = this.#runs.add(WHOLE, account);
    if (earlier) throw this.#wentDifferently(earlier, account, this.#runs);
  }

  /** The act's first run has no record of its start, so it is compared apart. */
  #insistOnSame(first: Account): void {
    const pair = new UndisturbedRuns(this.stage.scope);
    const replayed = { ...this.#runs.latest(WHOLE), before: new Map() };
    pair.add(WHOLE, first);
    if (pair.add(WHOLE, replayed)) throw this.#wentDifferently(first, replayed, pair);
  }

  #wentDifferently(earlier: Account, later: Account, { likeness }: UndisturbedRuns): Failure {
    return this.replay.wentDifferently(
      describeRepeat([this.#act.step], [0], earlier, later, likeness.unlike(later, earlier)),
    );
  }

  async #judge(fault: Fault, faults: readonly Fault[]): Promise<string> {
    const { resources, guard } = this.stage.scope;
    for (let tries = 1; ; tries++) {
      const { ending, fit } = await this.#interrupt(fault);
      const said =
        ending.kind === 'accepted' ? 'reported success' : ending.kind === 'refused' ? 'was refused' : 'failed';
      const stray = combine(guard.takeStrays());
      if (stray) throw stray.retold(`When ${nameOf(fault)} failed:\n${stray.message}`);
      if (!fit) return `the act ${said}, and all was as before`;
      if (fit.fits) return `the act ${said}, and all was as after`;
      const evidence = resources.takeEvidence();
      // A time that is counted in seconds, or an id from a sequence, shows as made up only in a later run.
      if (!fit.objection) await this.#runWhole({ skipSequences: true });
      if (fit.objection || this.#runs.namesLike(fit.account).length === 0) {
        resources.dropEvidence();
        for (const text of evidence) this.showEvidence(text);
        throw this.#failure(fault, faults, ending, fit);
      }
      if (tries === MOST_TRIES) return `the act ${said}, and all was as after`;
    }
  }

  /** There is no fit to give where the act did not succeed, and all is as before. */
  async #interrupt({ control, number }: Fault): Promise<{ ending: Ending; fit?: Fit }> {
    const { stage } = this;
    const { step, stream } = this.#act;
    await this.replay.rewind();
    const before = startOf(stage.scope);
    const attempt = await watching(control, async (watch) => {
      await watch.fail(number);
      const attempted = await stage.acting.attempt(step, { random: stream ? stage.randomOf(stream) : undefined });
      // A write may come after the act has answered, where the system takes time to settle.
      if (!(await reaches(watch, number))) throw this.replay.wentDifferently(`The act no longer made write ${number}.`);
      return attempted;
    });
    if (attempt.failure instanceof BrokenEnvironment) throw attempt.failure;
    const ending = endingOf(step, attempt);
    if (ending.kind !== 'accepted' && !(await differenceFromClaims(stage.scope, ''))) return { ending };
    this.#runs.noteWhatIsDeclared();
    const { endings } = this.#runs.latest(WHOLE);
    return {
      ending,
      fit: await this.#runs.fit(before, endings, 'The system then differed from the claims of the whole act.'),
    };
  }

  /** An interrupted act need not give the same answer. */
  #stateOnly(ending: Ending): Ending {
    return ending.kind === 'accepted' ? { ...ending, result: undefined } : ending;
  }

  #failure(fault: Fault, faults: readonly Fault[], ending: Ending, { account, objection }: Fit): Failure {
    const { likeness } = this.#runs;
    const whole = this.#runs.latest(WHOLE);
    const wasObserved = account.after.size === whole.after.size;
    const tables = (title: string, theirs: Account, side: string): string[] => {
      const found = wasObserved
        ? describeStates(likeness.unlike(account, theirs), { ours: 'left in the system', theirs: side })
        : [];
      return found.length > 0 ? [`${title}\n${indent(found.join('\n'))}`] : [];
    };
    const listed = faults.slice(0, Math.max(MOST_LISTED, faults.indexOf(fault) + 1));
    const { actor, line } = this.#act.step;
    const message = [
      ending.kind === 'accepted'
        ? `When one of its writes failed, this reported success, but was left half done or not done at all:\n  ${line.text}`
        : `When one of its writes failed, this was left half done:\n  ${line.text}    ${describeEnding(ending)}`,
      `Its writes:\n${listed.map((each) => `  ${nameOf(each)}${each === fault ? '    ← made to fail' : ''}`).join('\n')}`,
      ...tables('What was done:', { ...account, after: account.before }, 'before the act'),
      ...tables('What was not done:', whole, 'after the whole act'),
      ...(objection ? [objection.message] : []),
      'Make the writes in one transaction, and let a failed write fail the act.',
    ];
    return new SystemFailure(message.join('\n\n'), [`half done ${actor.name}`]);
  }
}

async function reaches(watch: WriteWatch, number: number): Promise<boolean> {
  const deadline = now() + settlingTime() + LATE_WRITE;
  while ((await watch.progress()).begun < number) {
    if (now() > deadline) return false;
    await sleep(5);
  }
  return true;
}

function nameOf({ number, write }: Fault): string {
  return `write ${number} (${describeWrite(write)})`;
}

function nothingToInterrupt(why: string): TestMistake {
  return new TestMistake(`There is no write to interrupt, so this line would check nothing: ${why}`, [
    NOTHING_TO_INTERRUPT,
  ]);
}

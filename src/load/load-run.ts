import { describeComponent } from '../container/component.js';
import { type Attempt, resultsOf } from '../engine/acting.js';
import type { Stage } from '../engine/case-stage.js';
import { verify } from '../engine/verification.js';
import { asFailure, combine, type Failure, TestMistake, UnexpectedError } from '../failures/failure.js';
import { formatPlace } from '../failures/place.js';
import { Results } from '../model/results.js';
import { clearInterval, now, setInterval } from '../platform/clock.js';
import type { Line } from '../steps/line.js';
import type { ActStep } from '../steps/step.js';
import { generate, type Rounds } from './generator.js';
import { loadProgress, loadTable } from './load-table.js';
import { Measurements } from './measurements.js';
import type { Pace } from './pace.js';
import { plotOf } from './plot.js';
import { generatorMistake } from './speed.js';

const PROGRESS_EVERY = 2000;
/** The verdict is known at the first failure. The run goes on a little, to show how common they are. */
const AFTER_FAILING = { failures: 100, milliseconds: 10_000 };

/** The lines that are repeated. */
export interface Script {
  /** As they are written, for the report. */
  texts: readonly string[];
  /** The acts of each line, in the round with this number. Rounds count from 1. */
  round(number: number): readonly (readonly ActStep[])[] | Promise<readonly (readonly ActStep[])[]>;
}

/** Repeats rounds of acts with nothing judged, and then verifies the claims once. */
export class LoadRun implements Rounds {
  readonly measurements: Measurements;
  readonly #stream: string;
  #failure: Failure | undefined;
  #stopAt = Infinity;

  constructor(
    private readonly stage: Stage,
    private readonly line: Line,
    private readonly pace: Pace,
    private readonly script: Script,
  ) {
    this.measurements = new Measurements(pace, script.texts);
    this.#stream = `after ${stage.past.length} acts and ${++stage.loads} loads`;
  }

  get shouldStop(): boolean {
    if (this.stage.scope.guard.hasStrays) return true;
    return (
      this.#failure !== undefined && (now() >= this.#stopAt || this.measurements.all.failed >= AFTER_FAILING.failures)
    );
  }

  async runAll(): Promise<void> {
    const { measurements, stage, line } = this;
    const { reporter } = stage.scope.setting;
    const tell = (): void => reporter.progress?.(`${formatPlace(line.place)}  ${loadProgress(measurements)}`);
    const ticker = setInterval(tell, PROGRESS_EVERY);
    const trouble = await stage.scope.quietly(() => generate(this.pace, this)).finally(() => clearInterval(ticker));
    measurements.end();
    if (measurements.all.times.count > 0) {
      stage.summarise([loadTable(measurements)]);
      reporter.attach(Buffer.from(plotOf(measurements.timeline)), 'image/svg+xml');
    }

    const { failed, times } = measurements.all;
    // Acts that time out in a queue of the generator's own making are not the system's fault.
    if (trouble) throw generatorMistake(`${trouble}${failed > 0 ? ` ${failed} acts failed.` : ''}`);
    const count = failed > 0 ? `${failed} of ${times.count} acts failed. The first was:\n` : '';
    if (this.#failure) throw this.#failure.retold(`${count}${this.#failure.message}`);
    if (stage.scope.guard.hasStrays) return;
    await verify(stage.scope, {
      heading: () => `The system differs from what was claimed, after all ${times.count} acts had ended.`,
    });
  }

  async prepare(number: number): Promise<(due?: number) => Promise<void>> {
    try {
      const lines = await this.script.round(number);
      return (due) => this.#run(number, lines, due);
    } catch (error) {
      this.#fail(`In round ${number}`, error);
      this.#stopAt = 0;
      return async () => undefined;
    }
  }

  async #run(number: number, lines: readonly (readonly ActStep[])[], due: number | undefined): Promise<void> {
    const { stage, measurements } = this;
    const surroundings = {
      results: new Results(resultsOf(stage.scope)),
      random: stage.randomOf(`${this.#stream}, round ${number}`),
    };
    let step: ActStep | undefined;
    let nextIsDue = due;
    try {
      for (const [index, acts] of lines.entries()) {
        for (step of acts) {
          const started = now();
          const attempt = await stage.acting.attempt(step, surroundings);
          measurements.record(index, attempt, started, nextIsDue);
          nextIsDue = undefined;
          const failure = attempt.failure ?? mistakeIn(step, attempt);
          if (failure) throw failure;
        }
      }
    } catch (error) {
      this.#fail(`${step?.line.text}, in round ${number}`, error);
    }
    measurements.rounds++;
  }

  #fail(where: string, error: unknown): void {
    const failure = asFailure(error, 'The round');
    this.#failure ??= failure.retold(`${where}\n\n${failure.message}`);
    this.#stopAt = Math.min(this.#stopAt, failure instanceof UnexpectedError ? now() + AFTER_FAILING.milliseconds : 0);
  }
}

function mistakeIn({ actor }: ActStep, { writing }: Attempt): Failure | undefined {
  if (!writing.wroteAny) return undefined;
  if (actor.type.readOnly)
    return new TestMistake(`${describeComponent(actor)} is declared read-only, but it claims a change.`);
  const mistake = combine(writing.mistakes());
  return mistake?.retold(`${mistake.message}\nRounds overlap, so each needs rows of its own. Put {n} in their names.`);
}

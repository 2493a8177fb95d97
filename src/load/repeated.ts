import type { Lookahead, Stage, StagedStep } from '../engine/case-stage.js';
import { insistOnAcknowledgement } from '../replays/refusal-count.js';
import type { Line } from '../steps/line.js';
import type { ActStep, Step } from '../steps/step.js';
import { checkPace, type Pace } from './pace.js';

/** The lines that are repeated. */
export interface Script {
  /** As they are written, for the report. */
  texts: readonly string[];
  /** The acts of each line, in the round with this number. Rounds count from 1. */
  round(number: number): readonly (readonly ActStep[])[] | Promise<readonly (readonly ActStep[])[]>;
}

/** `members` are the first round's acts, or lines whose actor is missing. */
export function repeatedStep(line: Line, pace: Pace, members: readonly Step[], script: Script): StagedStep {
  checkPace(pace);
  const runOn = async (stage: Stage, expectsRefusal: Lookahead): Promise<void> => {
    const { LoadRun } = await import('./load-run.js');
    stage.unrepeatable ??= { line, is: 'a line that repeats acts' };
    const run = new LoadRun(stage, line, pace, script);
    await run.runAll();
    stage.lastAct = undefined;
    stage.lastGroup = run.measurements;
    insistOnAcknowledgement(run.measurements, expectsRefusal);
  };
  return { kind: 'repeated', line, members, params: { ...pace }, runOn };
}

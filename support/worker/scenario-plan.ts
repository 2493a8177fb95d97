import type { IWorld } from '@cucumber/cucumber';
import type { Pickle } from '@cucumber/messages';
import { combine, type Failure } from '../../src/failures/failure.js';
import { indent } from '../../src/failures/wording.js';
import { LineMistake } from '../../src/phrases/planner.js';
import type { Line } from '../../src/steps/line.js';
import { describePlan, missingMistakes, readOnlyMistake } from '../../src/steps/plan.js';
import type { Step } from '../../src/steps/step.js';
import { handover } from '../handover/handover.js';
import { noteOnce, worker } from './worker.js';

/** Gives the scenario's plan to the report and the console. Throws all that would keep it from running. */
export async function reportPlan(
  pickle: Pickle,
  lines: Line[],
  world: IWorld,
  log: (text: string) => void,
): Promise<void> {
  const { options } = handover();
  const { steps, mistakes } = await planLines(lines, world);
  const plan = describePlan(steps);
  if (plan) log(plan);
  noteOnce(
    'plan',
    `${pickle.name}    ${pickle.uri}${pickle.location ? `:${pickle.location.line}` : ''}\n${indent(plan)}`,
  );
  const failure = combine([...mistakes, ...(options.ignoreMissingActors ? [] : missingMistakes(steps))]);
  if (failure) throw failure;
}

export async function checkReadOnly(lines: Line[], world: IWorld): Promise<void> {
  const { steps, mistakes } = await planLines(lines, world);
  // A line that can't be planned can't be shown to be harmless.
  const failure = readOnlyMistake(steps) ?? combine(mistakes);
  if (failure) throw failure;
}

async function planLines(lines: Line[], world: IWorld): Promise<{ steps: Step[]; mistakes: Failure[] }> {
  const steps: Step[] = [];
  const mistakes: Failure[] = [];
  for (const resolved of lines.flatMap((line) => worker.planner.resolve(line))) {
    try {
      steps.push(...(await worker.planner.stepsOf(resolved, world)));
    } catch (error) {
      if (!(error instanceof LineMistake)) throw error;
      mistakes.push(error.underItsLine());
    }
  }
  return { steps, mistakes };
}

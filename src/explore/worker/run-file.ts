import { RANDOM_TAG } from '../../actors/random.js';
import { asFailure, combine, type Failure, messageOf } from '../../failures/failure.js';
import { readFeature } from '../../feature-files/feature-file.js';
import { LineMistake } from '../../phrases/planner.js';
import { describeLine } from '../../steps/line.js';
import { missingMistakes } from '../../steps/plan.js';
import { opensWithRefusal, type Step, withMembers } from '../../steps/step.js';
import { type WrittenScenario, writtenScenarios } from '../../suite/written-scenarios.js';
import type { FileJob, FileResult } from '../processes/jobs.js';
import { blameFor, type Failed } from '../trials/failed.js';
import { caseRunIn, isOutOfTime, type Laboratory } from '../trials/laboratory.js';
import type { Trial } from '../trials/move.js';
import { footprintOf } from './footprint.js';
import { linger } from './linger.js';

/** Reads the text as cucumber-js would be given it, and runs one scenario with no leniency about refusals. */
export async function runFile(laboratory: Laboratory, language: string, job: FileJob): Promise<FileResult> {
  const { planner } = laboratory;
  const isKnown = (line: string): boolean => planner.book.candidates(line).length > 0;
  const file = readFeature(job.path, Buffer.from(job.text), { language, isKnown });
  const all = [...writtenScenarios({ files: [file] })];
  const scenario = all[job.index];
  const unusable = (reason: string): FileResult => ({ scenarios: all.length, failed: undefined, unusable: reason });
  const unreadable = file.findings.find(({ severity }) => severity === 'error');
  if (unreadable || all.length === 0) return unusable(unreadable?.message ?? 'It has no scenario.');
  if (!scenario) return { scenarios: all.length, failed: undefined };

  const steps: Step[] = [];
  try {
    for (const line of scenario.lines) steps.push(...(await planner.plan(line, {})));
  } catch (error) {
    return unusable(messageOf(error instanceof LineMistake ? error.underItsLine() : error));
  }
  const missing = combine(missingMistakes(withMembers(steps)));
  if (missing) return unusable(missing.message);
  const plain = steps.find(({ kind }) => kind === 'plain step');
  if (plain) return unusable(`${describeLine(plain.line)}\nThe explorer runs no plain steps.`);
  return { scenarios: all.length, failed: await perform(laboratory, scenario, steps, job) };
}

async function perform(
  laboratory: Laboratory,
  { pickle, tags }: WrittenScenario,
  steps: readonly Step[],
  job: FileJob,
): Promise<Failed | undefined> {
  const { journal, timeout } = laboratory;
  const randomTag = tags.find((tag) => tag.startsWith(RANDOM_TAG)) ?? `${job.path}\n${pickle.name}`;
  const trial: Trial = { language: pickle.language, tags, randomTag, moves: [] };
  const failures: (Failure | undefined)[] = [];
  journal.note({ limit: timeout, setting: trial });
  const run = caseRunIn(laboratory, pickle.name, trial, (failure) => failures.push(failure));
  try {
    await run.open();
    await run.prepareFor(undefined);
  } catch (error) {
    await run.close();
    throw error;
  }
  let footprint: string[] | undefined;
  try {
    for (const [index, step] of steps.entries()) {
      if (isOutOfTime(job)) break;
      for (const act of withMembers([step]).filter((member) => member.kind === 'act')) {
        const move = { actor: act.actor.name, template: { parts: [act.line.text], quoted: [] }, fields: [], texts: [] };
        trial.moves.push(move);
        journal.note({ limit: act.timeout ?? timeout, move });
      }
      const performing = (): Promise<unknown> =>
        run.perform([step], () => opensWithRefusal(steps.slice(index + 1))).catch((failure) => failures.push(failure));
      if (job.tracing && step === steps.findLast(({ kind }) => kind === 'act'))
        footprint = await footprintOf(performing);
      else await performing();
      if (failures.length > 0) break;
    }
  } catch (error) {
    failures.push(asFailure(error, 'Replaying'));
  }
  failures.push(await run.close());
  if (run.fatal) throw run.fatal;
  if (job.linger && !failures.some(Boolean)) await linger(job.linger, () => failures.some(Boolean));
  const failure = failures.find(Boolean);
  return (
    failure && {
      trial,
      refused: [],
      usedRandom: run.usedRandom,
      footprint,
      ...blameFor(failure, trial.moves.at(-1)?.actor),
    }
  );
}

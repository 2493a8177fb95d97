import type { Attempt } from '../../engine/acting.js';
import { BrokenEnvironment } from '../../failures/failure.js';
import type { WriteControl } from '../../resources/write-control.js';
import type { ActStep } from '../../steps/step.js';
import { type Ending, endingOf } from '../accounts/account.js';
import { verifiedValues } from '../accounts/claim-values.js';
import type { Fit } from '../accounts/undisturbed-runs.js';
import type { Replay } from '../replay.js';
import { watching } from '../watching.js';
import type { Conflict, GivingWay } from './giving-way.js';
import { type Start, stagger, steer } from './interleaving.js';
import type { Stagger, Steering } from './schedules.js';
import type { SerialOrders } from './serial-orders.js';
import { tellStaggered, tellSteered } from './story.js';

const PATIENCE = { least: 300, most: 2000, times: 10 };

export type Interleaving =
  { steering: Steering; control: WriteControl } | { stagger: Stagger; control?: WriteControl | undefined };

/** One run of the acts at the same time. */
export interface Trial extends Fit {
  /** How each act ended. The account leaves out any that gave way. */
  endings: Ending[];
  overlapped: boolean;
  story(): string;
  /** Whether an act was held while another ran, up to its end or to a lock in the database. */
  wasSteered: boolean;
}

interface Course extends Conflict {
  story(endings: readonly Ending[]): string;
}

export async function runTrial(
  replay: Replay,
  orders: SerialOrders,
  givingWay: GivingWay,
  interleaving: Interleaving,
): Promise<Trial> {
  await replay.rewind();
  const { stage } = replay;
  const { acts, runs } = orders;
  const before = verifiedValues(stage.scope);
  const patience = patienceFor(Math.max(...orders.times));
  const attempts = new Map<number, Attempt>();
  let overlapped = false;
  const start: Start = async (act) => {
    overlapped ||= stage.scope.guard.isWaiting;
    const step = acts[act] as ActStep;
    const limit = step.timeout ?? stage.scope.timeout;
    // It may be held for as long as all the others take.
    const timeout = limit < 0 ? limit : (limit + patience) * acts.length;
    attempts.set(
      act,
      await stage.acting.attempt({ ...step, timeout }, { random: stage.randomOf(orders.streamOf(act)) }),
    );
  };
  // Made now, since a class that can't be made is thrown, and would leave the others running.
  for (const { actor } of acts) stage.scope.instanceOf(actor);

  const course = await interleave(interleaving, start, patience, () => [...attempts.keys()]);
  const endings = acts.map((step, act) => endingOf(step, attempts.get(act) as Attempt));
  for (const { failure } of attempts.values()) if (failure instanceof BrokenEnvironment) throw failure;

  runs.noteWhatIsDeclared();
  const taking = givingWay.leaveOut(endings, attempts, course);
  const fit = await runs.fit(before, taking, 'The system then differed from the claims of that order.');
  const ends = course.turns.map(({ end }) => end);
  const wasSteered = ends.includes('held') && !ends.includes('stalled');
  return { ...fit, endings, overlapped, wasSteered, story: () => course.story(endings) };
}

/** A slow act must have the time to reach its first write. */
function patienceFor(longest: number): number {
  return Math.max(PATIENCE.least, Math.min(longest * PATIENCE.times, longest * 2 + PATIENCE.most));
}

async function interleave(
  interleaving: Interleaving,
  start: Start,
  patience: number,
  ended: () => number[],
): Promise<Course> {
  const { control } = interleaving;
  if (!control) {
    const { stagger: pauses } = interleaving as { stagger: Stagger };
    await stagger(pauses, start);
    return { story: () => tellStaggered(pauses, ended(), []), turns: [], wasRolledBack: false };
  }
  return watching(control, async (watch) => {
    const steered =
      'steering' in interleaving
        ? await steer(interleaving.steering, start, watch, patience)
        : await stagger(interleaving.stagger, start);
    const [{ begun }, writes] = [await watch.progress(), await watch.writes()];
    return {
      story: (endings) =>
        steered
          ? tellSteered(steered.turns, writes, begun, endings)
          : tellStaggered((interleaving as { stagger: Stagger }).stagger, ended(), writes),
      turns: steered?.turns ?? [],
      wasRolledBack: steered?.deadlocked === true || writes.length < begun,
    };
  });
}

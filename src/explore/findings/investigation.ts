import type { Budget } from '../budget.js';
import type { Dispatcher } from '../dispatcher.js';
import { type Failed, hasFailed, type Ran, sameCause } from '../trials/failed.js';
import type { Move } from '../trials/move.js';
import { Shrinking } from './shrinking.js';

/** How long a replay waits for an error that comes late. */
export const LINGER = 2000;
/** What shrinking one finding may cost, counted in plain replays so that the result doesn't depend on the clock. */
const ALLOWANCE = 3000;
const COSTS = { death: 500, linger: 100, ending: 100 };
/** With `--time`, one finding gets at most this share of it, or these milliseconds if that is more. */
const SHARE = 0.25;
const LEAST_TIME = 5000;

/** The smallest case found that fails for the same cause. Nothing, if even this one passes when it is replayed. */
export async function shrinkFinding(
  found: Failed,
  dispatcher: Dispatcher,
  budget: Budget,
): Promise<Failed | undefined> {
  const reserve = budget.left - Math.max(LEAST_TIME, SHARE * (budget.milliseconds ?? 0));
  const linger = found.manner === 'astray' ? LINGER : undefined;
  let spent = 0;
  const attempt = async (moves: Move[]): Promise<Failed | undefined> => {
    const ran = await dispatcher.replay({ trial: { ...found.trial, moves }, linger });
    spent += costOf(ran, found);
    return hasFailed(ran) && sameCause(ran.causes, found.causes) ? ran : undefined;
  };
  const isSpent = (): boolean =>
    spent > ALLOWANCE || budget.isOver || (budget.until !== undefined && budget.left < reserve);

  if (budget.isOver) return found;
  // A replay of these costs too much to spend on the long case. The file is replayed in any event.
  const again = found.manner === 'stuck' || found.trial.ending ? found : await attempt(found.trial.moves);
  if (!again) return budget.isOver ? found : undefined;
  return (await Shrinking.of(again, { attempt, isSpent })).shrink({ values: true });
}

function costOf(ran: Ran | Failed | undefined, found: Failed): number {
  if (hasFailed(ran) && ran.manner === 'stuck') return COSTS.death;
  if (found.manner === 'astray') return COSTS.linger;
  return ran?.trial.ending ? COSTS.ending : 1;
}

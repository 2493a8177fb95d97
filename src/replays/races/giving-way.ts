import type { Attempt } from '../../engine/acting.js';
import type { Account, Ending } from '../accounts/account.js';
import { letterOf } from '../accounts/run-difference.js';
import type { Turn } from './interleaving.js';
import type { SerialOrders } from './serial-orders.js';

/** Postgres's codes for a serialisation failure, a deadlock, and a lock that was not available. */
const CONFLICT_CODES = ['40001', '40P01', '55P03'];
const DEEPEST_CAUSE = 5;

/** What the database showed of how the acts met. */
export interface Conflict {
  /** None unless the acts were steered. */
  turns: readonly Turn[];
  /** Whether the database ended a transaction, or had to. */
  wasRolledBack: boolean;
}

/**
 * A sound system may refuse an act only because another is under way, as an optimistic lock does. No serial order has
 * that refusal, so the run is held to the orders of the other acts. A refusal that comes from seeing another act half
 * done looks the same, but is a race, so it takes some evidence of a conflict.
 */
export class GivingWay {
  /** The acts that were seen to give way where they could not have met one that was half done. */
  readonly #known = new Set<number>();

  constructor(private readonly orders: SerialOrders) {}

  /** The endings, without those of the acts that gave way. */
  leaveOut(endings: readonly Ending[], attempts: ReadonlyMap<number, Attempt>, conflict: Conflict): Account['endings'] {
    const isNew = (act: number): boolean => this.#isNewRefusal(endings[act]);
    for (const act of sawNothingHalfDone(conflict.turns).filter(isNew)) this.#known.add(act);
    if (this.orders.runs.namesWithVerdictsOf({ endings }).length > 0) return endings;

    const hasWinner = endings.some((_, act) => !isNew(act));
    const gaveWay = (act: number): boolean => {
      if (this.orders.mayRefuse.has(act)) return true;
      const code = sqlStateOf(attempts.get(act)?.error);
      if (code) return CONFLICT_CODES.includes(code);
      return hasWinner && isNew(act) && (conflict.wasRolledBack || this.#known.has(act));
    };
    return endings.map((ending, act) => (ending.kind === 'refused' && gaveWay(act) ? undefined : ending));
  }

  /** For a failure that may be a way of giving way that could not be recognised. */
  adviceOn(endings: Account['endings']): string[] {
    const act = endings.findIndex((ending) => this.#isNewRefusal(ending));
    if (act < 0 || this.orders.runs.namesWithVerdictsOf({ endings }).length > 0) return [];
    return [
      `If the system may refuse ${letterOf(act)} just because another act is under way, ` +
        `say so with mayRefuse() in the rules of ${endings[act]?.actor}.`,
    ];
  }

  #isNewRefusal(ending: Ending | undefined): boolean {
    return ending?.kind === 'refused' && !this.orders.hasRefusedWith(ending.reason);
  }
}

/** Where one act was held and all others ran to their end: that one, and the others if it had written nothing yet. */
function sawNothingHalfDone(turns: readonly Turn[]): number[] {
  const [held, ...more] = turns.filter(({ end }) => end !== 'ended');
  if (held?.end !== 'held' || more.length > 0) return [];
  const [after, last] = held.began;
  return last - after === 1 ? turns.map(({ act }) => act) : [held.act];
}

/** Postgres's own code for the error behind a refusal, where the actor has kept it. */
function sqlStateOf(error: unknown, depth = 0): string | undefined {
  const { code, cause } = (error ?? {}) as { code?: unknown; cause?: unknown };
  if (typeof code === 'string' && /^\d\d[\dA-Z]{3}$/.test(code)) return code;
  return cause && depth < DEEPEST_CAUSE ? sqlStateOf(cause, depth + 1) : undefined;
}

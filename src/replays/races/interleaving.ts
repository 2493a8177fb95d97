import { nextTurn, now, sleep } from '../../platform/clock.js';
import type { WriteProgress, WriteWatch } from '../../resources/write-control.js';
import type { Pause, Stagger, Steering } from './schedules.js';

/** Starts an act. What it gives settles when the act is over, and is never rejected. */
export type Start = (act: number) => Promise<unknown>;

/** A stretch in which one act was meant to run alone. */
export interface Turn {
  act: number;
  /** The held write with which it went on, if it had started before. */
  from?: number | undefined;
  /** The writes that began in this turn: after the first number, and up to the second. */
  began: [number, number];
  /** `'stalled'` is a wait for something that the database knows nothing of, such as a mutex or a connection. */
  end: 'ended' | 'held' | 'blocked' | 'stalled' | 'let go';
}

export interface Steered {
  turns: Turn[];
  /** Whether all the acts that were left came to wait for each other. */
  deadlocked: boolean;
}

export async function stagger({ starts }: Stagger, start: Start): Promise<void> {
  const running: Promise<unknown>[] = [];
  for (const { act, pause } of starts) {
    if (running.length > 0 && pause.length > 0) await wait(pause);
    running.push(start(act));
  }
  await Promise.all(running);
}

/** `patience` is how long an act may neither write nor end before the next is let in. */
export async function steer(steering: Steering, start: Start, watch: WriteWatch, patience: number): Promise<Steered> {
  const running = new Map<number, Promise<unknown>>();
  const turns: Turn[] = [];
  let deadlocked = false;

  async function follow(act: number, from: WriteProgress, hold?: number): Promise<Pick<Turn, 'began' | 'end'>> {
    let [begun, deadline] = [from.begun, now() + patience];
    for (;;) {
      await Promise.race([running.get(act), sleep(1)]);
      const hasEnded = !running.has(act);
      const progress = await watch.progress();
      if (progress.begun > begun) [begun, deadline] = [progress.begun, now() + patience];
      const began: Turn['began'] = [from.begun, begun];
      deadlocked ||= running.size > 1 && progress.blocked >= running.size;
      if (hasEnded) return { began, end: 'ended' };
      if (hold !== undefined && progress.held.includes(hold)) return { began, end: 'held' };
      if (progress.blocked > from.blocked) return { began, end: 'blocked' };
      if (now() > deadline) return { began, end: 'stalled' };
    }
  }

  const held: [act: number, write: number][] = [];
  try {
    for (const { act, heldAtWrite } of steering.starts) {
      const progress = await watch.progress();
      // Those that started before are over or waiting, so the next writes are this act's.
      const hold = heldAtWrite && progress.begun + heldAtWrite;
      if (hold) await watch.hold(hold);
      running.set(
        act,
        start(act).then(() => running.delete(act)),
      );
      const turn = await follow(act, progress, hold);
      turns.push({ act, ...turn });
      if (hold && turn.end === 'held') held.push([act, hold]);
      else if (hold) await watch.release(hold);
    }
    for (const [act, write] of held) {
      const progress = steering.release === 'in turn' ? await watch.progress() : undefined;
      await watch.release(write);
      turns.push({ act, from: write, ...(progress ? await follow(act, progress) : { began: [0, 0], end: 'let go' }) });
    }
    while (running.size > 1) {
      await Promise.race([...running.values(), sleep(20)]);
      const waiting = running.size;
      deadlocked ||= waiting > 1 && (await watch.progress()).blocked >= waiting;
    }
  } catch (error) {
    await watch.end().catch(() => undefined);
    throw error;
  } finally {
    await Promise.all(running.values());
  }
  return { turns, deadlocked };
}

async function wait({ unit, length }: Pause): Promise<void> {
  if (unit === 'ms') return sleep(length);
  for (let count = 0; count < length; count++) await (unit === 'turns' ? nextTurn() : undefined);
}

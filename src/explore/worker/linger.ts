import { now, sleep } from '../../platform/clock.js';

const PAUSE = 10;
const activeResources = process.getActiveResourcesInfo.bind(process);

/** Waits while a timer or a request that could still fail is under way, for at most that many milliseconds. */
export async function linger(milliseconds: number, hasFailed: () => boolean = () => false): Promise<void> {
  const end = now() + milliseconds;
  do {
    await sleep(PAUSE);
    // The timer that has just rung is listed until its turn is over.
  } while (now() < end && !hasFailed() && activeResources().filter(isWork).length > 1);
}

function isWork(kind: string): boolean {
  return /^(Timeout|Immediate)$|Req/.test(kind);
}

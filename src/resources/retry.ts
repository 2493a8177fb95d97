import { now, sleep } from '../platform/clock.js';

/** Tries until it works, the time is up or the run is interrupted. */
export async function keepTrying<T>(
  milliseconds: number,
  signal: AbortSignal | undefined,
  attempt: () => Promise<T>,
): Promise<T> {
  const deadline = now() + milliseconds;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (now() > deadline || signal?.aborted) throw error;
      await sleep(100);
    }
  }
}

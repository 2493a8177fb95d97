import { setTimeout as sleep } from 'node:timers/promises';

/** Tries until it works, the time is up or the run is interrupted. */
export async function keepTrying<T>(
  milliseconds: number,
  signal: AbortSignal | undefined,
  attempt: () => Promise<T>,
): Promise<T> {
  const deadline = Date.now() + milliseconds;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline || signal?.aborted) throw error;
      await sleep(100);
    }
  }
}

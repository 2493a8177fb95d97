import { clearTimeout, setTimeout } from './clock.js';

/** Settles as `work` does, or rejects once the time is up. */
export async function answerWithin<T>(milliseconds: number, work: () => T | PromiseLike<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`There was no answer within ${milliseconds} ms.`)), milliseconds);
      Promise.resolve(work()).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
  }
}

/** A negative limit is none. */
export function longestLimit(limits: readonly number[]): number {
  return limits.some((limit) => limit < 0) ? -1 : Math.max(...limits);
}

/** Settles as `work` does, or rejects with `expired()` after `milliseconds`. A negative limit is none. */
export async function withTimeLimit<T>(
  milliseconds: number,
  work: () => T | PromiseLike<T>,
  expired: () => Error,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      if (milliseconds >= 0) timer = setTimeout(() => reject(expired()), milliseconds);
      Promise.resolve(work()).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
  }
}

export function answerWithin<T>(milliseconds: number, work: () => T | PromiseLike<T>): Promise<T> {
  return withTimeLimit(milliseconds, work, () => new Error(`There was no answer within ${milliseconds} ms.`));
}

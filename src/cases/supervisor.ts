import { AsyncLocalStorage } from 'node:async_hooks';
import { type Failure, UnexpectedError } from '../failure.js';

/** The piece of a case that started some asynchronous work. */
export interface Origin {
  supervisor: Supervisor;
  describe(): string;
}

const origins = new AsyncLocalStorage<Origin>();

export function currentOrigin(): Origin | undefined {
  return origins.getStore();
}

/** Runs the user's code for one case: in time, and so that whatever it leaves behind is traced to this case. */
export class Supervisor {
  #strays: Failure[] | undefined = [];
  #interrupt: (() => void) | undefined;

  /** `onLate` hears of strays that come when the case is over. */
  constructor(
    readonly caseName: string,
    private readonly onLate: (failure: Failure) => void,
  ) {}

  run<T>(describe: () => string, work: () => T): T {
    return origins.run({ supervisor: this, describe }, work);
  }

  /** Gives the result at once if `work` is synchronous. A negative limit is none. */
  inTime<T>(
    name: () => string,
    limit: number,
    work: () => T | PromiseLike<T>,
    onExpiry?: (failure: Failure) => void,
  ): T | Promise<T> {
    const result = work();
    if (typeof (result as PromiseLike<T> | undefined)?.then !== 'function') return result as T;
    return new Promise<T>((resolve, reject) => {
      let settled = false;
      const settle =
        <V>(finish: (value: V) => void) =>
        (value: V): void => {
          if (settled) return;
          settled = true;
          clearTimeout(timer);
          this.#interrupt = undefined;
          finish(value);
        };
      const giveUp = (failure: Failure): void => {
        settle(reject)(failure);
        onExpiry?.(failure);
      };
      const expire = (): void => giveUp(new UnexpectedError(`${name()} did not finish within ${limit} ms.`));
      const timer = limit >= 0 ? setTimeout(expire, limit) : undefined;
      // Whatever went astray may be what the work is waiting for.
      this.#interrupt = () => giveUp(this.#strays?.at(-1) as Failure);
      (result as PromiseLike<T>).then(settle(resolve), settle(reject));
    });
  }

  /** A failure outside the normal flow. Returns whether the case was still there to take it. */
  stray(failure: Failure, { interrupt = false } = {}): boolean {
    if (!this.#strays) {
      this.onLate(failure.retold(`After "${this.caseName}" had ended:\n${failure.message}`));
      return false;
    }
    if (!this.#strays.some(({ message }) => message === failure.message)) this.#strays.push(failure);
    if (interrupt) this.#interrupt?.();
    return true;
  }

  get hasStrays(): boolean {
    return Boolean(this.#strays?.length);
  }

  takeStrays(): Failure[] {
    return this.#strays?.splice(0) ?? [];
  }

  end(): Failure[] {
    const strays = this.takeStrays();
    this.#strays = undefined;
    return strays;
  }
}

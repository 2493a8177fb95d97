import { now, sleep } from '../platform/clock.js';

/** These only listen, or belong to the process itself. */
const NOT_WORK =
  /^(PipeWrap|TTYWrap|MessagePort|TCPServerWrap|PipeServerWrap|FSEventWrap|StatWatcher|SignalWrap|UDPWrap)$/;

/** Tells the timers, requests and child processes that the cases left behind from those that were there before. */
export class LeftoverWork {
  readonly #before = new Map<string, number>();

  /** Whatever `work` opens will be closed again before the wait. */
  async discount<T>(work: () => Promise<T>): Promise<T> {
    this.#add(1);
    return work().finally(() => this.#add(-1));
  }

  /** Call it just before the first case. */
  mark(): void {
    this.#add(1);
  }

  /** Gives the kinds that are still there when the time is up. */
  async wait(milliseconds: number): Promise<string[]> {
    for (const deadline = now() + milliseconds; ; await sleep(10)) {
      const left = new Map([...this.#before].map(([kind, count]) => [kind, -Math.max(0, count)]));
      for (const kind of activeWork()) left.set(kind, (left.get(kind) ?? 0) + 1);
      const kinds = [...left].flatMap(([kind, count]) => (count > 0 ? kind : []));
      if (kinds.length > 0 && now() < deadline) continue;
      this.#before.clear();
      return kinds;
    }
  }

  #add(sign: 1 | -1): void {
    // A request that is under way now will be over by then.
    for (const kind of activeWork().filter((active) => /^(Timeout|ProcessWrap|TCPSocketWrap)$/.test(active)))
      this.#before.set(kind, (this.#before.get(kind) ?? 0) + sign);
  }
}

function activeWork(): string[] {
  return process.getActiveResourcesInfo().filter((kind) => !NOT_WORK.test(kind));
}

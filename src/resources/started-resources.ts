import { combine, type Failure } from '../failures/failure.js';
import { guardExit } from '../guard/exit-guard.js';
import { answerWithin } from '../platform/time-limit.js';
import { broken } from './broken.js';
import type { Resource } from './resource.js';

const START_LIMIT = 10 * 60_000;
const STOP_LIMIT = 60_000;
/** How long an interrupted start may go on, so that what it makes can still be removed. */
const GRACE = 15_000;

/** The once-a-run half of the resources' life, in the main process. */
export class StartedResources {
  readonly #begun: Resource[] = [];
  readonly #abort = new AbortController();
  #starting: Promise<unknown> = Promise.resolve();
  #stopping: Promise<Failure | undefined> | undefined;
  #releaseExit: (() => void) | undefined;

  /** Starts them in order, and gives what each shares with the workers. If one fails, all are stopped. */
  async start(resources: readonly Resource[]): Promise<unknown[]> {
    if (resources.length > 0) this.#releaseExit = guardExit(() => this.stop());
    const shared: unknown[] = [];
    for (const resource of resources) {
      try {
        this.#abort.signal.throwIfAborted();
        this.#begun.push(resource);
        this.#starting = answerWithin(START_LIMIT, () => resource.start?.({ signal: this.#abort.signal }));
        shared.push(await this.#starting);
        JSON.stringify(shared.at(-1));
      } catch (error) {
        const failure = broken(resource.name, 'could not be started', error);
        const leftover = await this.stop();
        throw leftover ? combine([failure, leftover]) : failure;
      }
    }
    return shared;
  }

  /** Stops them in reverse order, all of them even if one fails. */
  stop(): Promise<Failure | undefined> {
    this.#stopping ??= this.#stopAll();
    return this.#stopping;
  }

  async #stopAll(): Promise<Failure | undefined> {
    this.#abort.abort();
    // A failed start is reported by start().
    await answerWithin(GRACE, () => this.#starting).catch(() => undefined);
    const failures: Failure[] = [];
    for (const resource of this.#begun.toReversed()) {
      await answerWithin(STOP_LIMIT, () => resource.stop?.()).catch((error: unknown) => {
        failures.push(broken(resource.name, 'could not be removed', error));
      });
    }
    this.#releaseExit?.();
    return combine(failures);
  }
}

import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { cacheFolder, temporaryFolder } from '../../cache-folder.js';
import type { EmbeddedSetting } from './embedded-thread.js';
import type { Engine, Source, WorkerDatabase } from './engine.js';

/** PGlite, on a thread of its own so that it can answer a migration that blocks this one. */
class Instance {
  readonly #thread: Worker;
  readonly url: Promise<string>;

  constructor(dump?: string) {
    const workerData: EmbeddedSetting = { dump, cacheFolder: cacheFolder() };
    // With none of this process's flags, it starts without the TypeScript loader.
    this.#thread = new Worker(new URL('embedded-thread.js', import.meta.url), { workerData, execArgv: [] });
    // A crash later on shows as a failed health check.
    this.#thread.on('error', () => undefined);
    this.url = once(this.#thread, 'message').then(
      ([port]) => `postgres://postgres:postgres@127.0.0.1:${port}/postgres`,
    );
  }

  async dump(path: string): Promise<void> {
    this.#thread.postMessage(path);
    await once(this.#thread, 'message');
  }

  close(): Promise<unknown> {
    return this.#thread.terminate();
  }
}

export class EmbeddedEngine implements Engine {
  #instance: Instance | undefined;

  start(): Promise<string> {
    this.#instance = new Instance();
    return this.#instance.url;
  }

  async share(): Promise<Source> {
    const instance = this.#instance as Instance;
    const dump = join(temporaryFolder(), 'migrated.tar');
    await instance.dump(dump);
    return { engine: 'embedded', url: await instance.url, dump };
  }

  async stop(): Promise<void> {
    await this.#instance?.close();
  }
}

/** The first worker takes over the instance that was migrated. Each other one starts a copy of it. */
export async function instanceForWorker(
  { url, dump }: Source & { engine: 'embedded' },
  worker: number,
): Promise<WorkerDatabase> {
  if (worker === 0) return { url, close: async () => undefined };
  const instance = new Instance(dump);
  return { url: await instance.url, close: () => instance.close() };
}

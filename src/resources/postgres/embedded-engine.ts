import { once } from 'node:events';
import { access } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { cacheFolder, temporaryFolder } from '../../cache-folder.js';
import { keepTrying } from '../retry.js';
import { withClient } from './client.js';
import type { EmbeddedSetting } from './embedded-thread.js';
import type { Engine, Source, WorkerDatabase } from './engine.js';

const SAVE_QUERY = "select 'cucumber-claims: save a copy'";

/** PGlite, on a thread of its own so that it can answer a migration that blocks this one. */
function startInstance(setting: Pick<EmbeddedSetting, 'loadFrom' | 'saveTo'>): {
  url: Promise<string>;
  close(): Promise<unknown>;
} {
  const workerData: EmbeddedSetting = { ...setting, saveQuery: SAVE_QUERY, cacheFolder: cacheFolder() };
  // With none of this process's flags, it starts without the TypeScript loader.
  const thread = new Worker(new URL('embedded-thread.js', import.meta.url), { workerData, execArgv: [] });
  // A crash later on shows as a failed health check.
  thread.on('error', () => undefined);
  return {
    url: once(thread, 'message').then(([port]) => `postgres://postgres:postgres@127.0.0.1:${port}/postgres`),
    close: () => thread.terminate(),
  };
}

export class EmbeddedEngine implements Engine {
  readonly #dump = join(temporaryFolder(), 'migrated.tar');
  readonly #instance = startInstance({ saveTo: this.#dump });

  start(): Promise<string> {
    return this.#instance.url;
  }

  async share(): Promise<Source> {
    return { engine: 'embedded', url: await this.#instance.url, dump: this.#dump };
  }

  async stop(): Promise<void> {
    await this.#instance.close();
  }
}

/**
 * The first worker takes over the instance that was migrated, and each other one starts a copy of it.
 * Saving the copy is slow, and only a worker knows whether there are others, so the first one asks for it.
 */
export async function instanceForWorker(
  { url, dump }: Source & { engine: 'embedded' },
  worker: number,
  workers: number,
): Promise<WorkerDatabase> {
  if (worker === 0 && workers > 1)
    await withClient(url, (client) => client.query('checkpoint').then(() => client.query(SAVE_QUERY)));
  if (workers > 1) await keepTrying(100_000, undefined, () => access(dump));
  if (worker === 0) return { url, close: async () => undefined };
  const instance = startInstance({ loadFrom: dump });
  return { url: await instance.url, close: instance.close };
}

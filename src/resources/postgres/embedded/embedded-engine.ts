import { once } from 'node:events';
import { cpSync, renameSync } from 'node:fs';
import { access } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { cacheFolder, temporaryFolder } from '../../../platform/cache-folder.js';
import { keepTrying } from '../../retry.js';
import { withClient } from '../client.js';
import type { EmbeddedSetting } from '../embedded-thread.js';
import type { Engine, Source, WorkerDatabase } from '../engines/engine.js';
import { endingConnections } from '../engines/lost-connections.js';

/** PGlite, on a thread of its own so that it can answer a migration that blocks this one. */
function startInstance(root: string, worker: number): { url: Promise<string>; close(): Promise<unknown> } {
  const workerData: EmbeddedSetting = { folder: folderOf(root, worker), cacheFolder: cacheFolder() };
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
  readonly #root = temporaryFolder();
  readonly #instance = startInstance(this.#root, 0);

  start(): Promise<string> {
    return this.#instance.url;
  }

  async share(): Promise<Source> {
    return { engine: 'embedded', url: await this.#instance.url, root: this.#root };
  }

  async stop(): Promise<void> {
    await endingConnections(this.#instance.close);
  }
}

/** The first worker takes over the instance that was migrated. Before it writes anything, it copies that for the others. */
export async function instanceForWorker(
  { url, root }: Source & { engine: 'embedded' },
  worker: number,
  workers: number,
): Promise<WorkerDatabase> {
  if (worker > 0) {
    await keepTrying(100_000, undefined, () => access(folderOf(root, worker)));
    const instance = startInstance(root, worker);
    return { url: await instance.url, close: instance.close };
  }
  if (workers > 1) await withClient(url, (client) => client.query('checkpoint'));
  for (let other = 1; other < workers; other++) {
    cpSync(folderOf(root, 0), join(root, 'draft'), { recursive: true });
    renameSync(join(root, 'draft'), folderOf(root, other));
  }
  return { url, close: async () => undefined };
}

function folderOf(root: string, worker: number): string {
  return join(root, `worker-${worker}`);
}

import { createHash, randomUUID } from 'node:crypto';
import { cpSync, existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';

export interface EmbeddedSetting {
  /** The data directory. If it isn't there, an empty database is made in it. */
  folder: string;
  cacheFolder: string;
}

const { folder, cacheFolder } = workerData as EmbeddedSetting;
const database = existsSync(folder) ? await PGlite.create(folder) : await emptyDatabase();
const server = new PGLiteSocketServer({ db: database, port: 0, host: '127.0.0.1', maxConnections: 1000 });
keepConnectionsApart();
await server.start();
parentPort?.postMessage(Number(server.getServerConn().split(':').at(-1)));

/** Making a data directory takes several times as long as copying one, so an empty one is kept. */
async function emptyDatabase(): Promise<PGlite> {
  const manifest = join(fileURLToPath(import.meta.resolve('@electric-sql/pglite')), '../../package.json');
  const saved = join(
    cacheFolder,
    `pglite-${createHash('sha256').update(readFileSync(manifest)).digest('hex').slice(0, 12)}`,
  );
  try {
    if (existsSync(saved)) {
      cpSync(saved, folder, { recursive: true });
      return await PGlite.create(folder);
    }
  } catch {
    // A damaged one is simply made again.
    for (const path of [saved, folder]) rmSync(path, { recursive: true, force: true });
  }
  await (await PGlite.create(folder)).close();
  const draft = `${saved}.${randomUUID()}`;
  cpSync(folder, draft, { recursive: true });
  try {
    renameSync(draft, saved);
  } catch {
    // Another run has just saved its own.
    rmSync(draft, { recursive: true });
  }
  return PGlite.create(folder);
}

/**
 * All connections share PGlite's one session. The socket server lets another in between any two messages
 * outside a transaction, even between one query's Parse and its Bind. So a query that is part sent is
 * passed off as a transaction. And when the application connects anew, it gets a session as good as new.
 */
function keepConnectionsApart(): void {
  const run = database.execProtocolRawStream.bind(database);
  const isInTransaction = database.isInTransaction.bind(database);
  let isPartSent = false;
  database.isInTransaction = () => isPartSent || isInTransaction();
  database.execProtocolRawStream = async (message, options) => {
    const isStartUp = message[0] === 0;
    // The library's own connection, and this one.
    if (isStartUp && server.getStats().activeConnections <= 2)
      await run(simpleQuery('discard all'), { onRawData: () => undefined });
    isPartSent = 'PBDECH'.includes(String.fromCharCode(message[0] ?? 0));
    return run(message, options);
  };
}

function simpleQuery(sql: string): Uint8Array {
  const message = Buffer.from(`Q\0\0\0\0${sql}\0`);
  message.writeInt32BE(message.length - 1, 1);
  return message;
}

import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { writeAtomically } from '../../write-atomically.js';

export interface EmbeddedSetting {
  /** A data directory to start from. Without it, the database is empty. */
  loadFrom?: string;
  /** Where the data directory is saved when `saveQuery` is sent. */
  saveTo?: string;
  saveQuery: string;
  cacheFolder: string;
}

const { loadFrom, saveTo, saveQuery, cacheFolder } = workerData as EmbeddedSetting;
const database = loadFrom ? await load(loadFrom) : await emptyDatabase();
const server = new PGLiteSocketServer({ db: database, port: 0, host: '127.0.0.1', maxConnections: 1000 });
keepConnectionsApart();
if (saveTo) saveOnRequest(saveTo);
await server.start();
parentPort?.postMessage(Number(server.getServerConn().split(':').at(-1)));

function load(path: string): Promise<PGlite> {
  return PGlite.create({ loadDataDir: new Blob([readFileSync(path)]) });
}

async function dumpOf(source: PGlite): Promise<Uint8Array> {
  return new Uint8Array(await (await source.dumpDataDir('none')).arrayBuffer());
}

/** Making a data directory takes several times as long as loading one, so an empty one is kept. */
async function emptyDatabase(): Promise<PGlite> {
  const entry = fileURLToPath(import.meta.resolve('@electric-sql/pglite'));
  const version = createHash('sha256')
    .update(readFileSync(entry))
    .update(String(statSync(join(entry, '../pglite.wasm'), { throwIfNoEntry: false })?.size));
  const saved = join(cacheFolder, `pglite-${version.digest('hex').slice(0, 12)}.tar`);
  // A damaged file is simply made again.
  const loaded = existsSync(saved) ? await load(saved).catch(() => undefined) : undefined;
  if (loaded) return loaded;
  const fresh = await PGlite.create();
  await fresh.exec('checkpoint');
  writeAtomically(saved, await dumpOf(fresh));
  return fresh;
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

function saveOnRequest(path: string): void {
  const run = database.execProtocolRawStream.bind(database);
  const request = Buffer.from(simpleQuery(saveQuery));
  database.execProtocolRawStream = async (message, options) => {
    // Not awaited: saving waits for the lock that this query holds.
    if (request.equals(message)) void dumpOf(database).then((dump) => writeAtomically(path, dump));
    return run(message, options);
  };
}

function simpleQuery(sql: string): Uint8Array {
  const message = Buffer.from(`Q\0\0\0\0${sql}\0`);
  message.writeInt32BE(message.length - 1, 1);
  return message;
}

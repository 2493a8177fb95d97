import type { Client } from 'pg';
import { describeError } from '../../failures/failure.js';
import { answerWithin } from '../../platform/time-limit.js';
import { ResourceProblem } from '../broken.js';
import { probeServer } from '../containers/single-container.js';
import { whenReady } from '../not-ready.js';
import { needPackages } from '../optional-packages.js';
import type { FullResource, Resource } from '../resource.js';
import { connect, withClient } from './client.js';
import { EmbeddedEngine, instanceForWorker } from './embedded-engine.js';
import type { Engine, Source, WorkerDatabase } from './engine.js';
import { Restorer } from './restorer.js';
import { ContainerEngine, copyForWorker, ServerEngine } from './server-engine.js';
import { type Snapshot, takeSnapshot } from './snapshot.js';
import { TableWatch, tablesOutside } from './table-watch.js';

export interface PostgresOptions {
  /** Creates the schema and the seed rows. It runs once, and must close its connections. */
  migrate(url: string): unknown;
  /** The tables that claims speak for. Given these, an act that changes any other table fails. */
  claimedTables?: readonly string[];
  /** Tables that may change without a claim, such as an audit log. */
  ignoredTables?: readonly string[];
  /** `'embedded'`, `'container'` or a server's URL. Default: the variable `CLAIMS_POSTGRES`, or else `'embedded'`. */
  engine?: string;
  /** For `'container'`. Default: the variable `CLAIMS_POSTGRES_IMAGE`, or else `postgres:17-alpine`. */
  image?: string;
}

interface Shared {
  source: Source;
  snapshot: Snapshot;
  watched: number[] | undefined;
}

interface Connection {
  database: WorkerDatabase;
  client: Client;
  restorer: Restorer;
  watch: TableWatch | undefined;
}

/** A Postgres database for each worker, put back before each case to how `migrate` left it. */
export function postgres(options: PostgresOptions): Resource & { /** This worker's database. */ readonly url: string } {
  const { claimedTables, ignoredTables = [] } = options;
  let engine: Engine | undefined;
  let connection: Connection | undefined;
  const ready = (): Connection => whenReady(connection, 'Postgres');

  const resource: FullResource<Shared> & { url: string } = {
    name: 'Postgres',
    async start({ signal }) {
      engine = chooseEngine(options);
      const url = await engine.start(signal);
      await migrate(options, url, signal);
      const snapshot = await withClient(url, takeSnapshot);
      const watched = claimedTables && tablesOutside([...claimedTables, ...ignoredTables], snapshot.tables);
      return { source: await engine.share(), snapshot, watched };
    },
    async connect({ source, snapshot, watched }, { worker, workers }) {
      const database = await (source.engine === 'server'
        ? copyForWorker(source, worker)
        : instanceForWorker(source, worker, workers));
      const client = await connect(database.url);
      const restorer = new Restorer(client, snapshot);
      connection = { database, client, restorer, watch: watched && new TableWatch(client, restorer, watched) };
    },
    reset: ({ source }) => probeServer(containerOf(source), () => ready().restorer.restore()),
    health: {
      check: ({ source }) =>
        probeServer(containerOf(source), () => answerWithin(3000, () => ready().client.query('select'))),
      fix: 'Check that the server still runs. With the embedded engine, look for a transaction that was left open.',
    },
    async disconnect() {
      const closing = connection;
      connection = undefined;
      await closing?.client.end();
      await closing?.database.close();
    },
    stop: () => engine?.stop(),
    ...(claimedTables && {
      markUnchanged: async () => ready().watch?.markUnchanged(),
      unclaimedChanges: async () => ready().watch?.changes(),
    }),
    get url() {
      return ready().database.url;
    },
  };
  return resource;
}

function chooseEngine({ engine = process.env.CLAIMS_POSTGRES || 'embedded', image }: PostgresOptions): Engine {
  if (engine === 'embedded') {
    needPackages('pg', '@electric-sql/pglite', '@electric-sql/pglite-socket');
    return new EmbeddedEngine();
  }
  if (engine === 'container') {
    needPackages('pg', 'testcontainers');
    return new ContainerEngine(image ?? (process.env.CLAIMS_POSTGRES_IMAGE || 'postgres:17-alpine'));
  }
  if (!/^postgres(ql)?:\/\//.test(engine) || !URL.canParse(engine)) {
    // Anything more than a word may be a URL with a password in it.
    const shown = /^\w+$/.test(engine) ? `"${engine}"` : 'given';
    throw new ResourceProblem(
      `The engine ${shown} is not known.`,
      'Set "engine" or CLAIMS_POSTGRES to embedded, container, or a postgres:// URL.',
    );
  }
  needPackages('pg');
  return new ServerEngine(engine);
}

async function migrate(options: PostgresOptions, url: string, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  const interrupted = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  try {
    await Promise.race([interrupted, (async () => options.migrate(url))()]);
  } catch (error) {
    throw new ResourceProblem(
      `migrate() failed. ${describeError(error)}`,
      'Mend the migration. It runs on an empty database.',
    );
  }
}

function containerOf(source: Source): string | undefined {
  return source.engine === 'server' ? source.containerId : undefined;
}

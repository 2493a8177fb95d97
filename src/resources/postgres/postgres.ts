import type { Client } from 'pg';
import type { Claim } from '../../claims/claim.js';
import { TestMistake } from '../../failures/failure.js';
import { callerOf, formatPlace } from '../../failures/place.js';
import { answerWithin } from '../../platform/time-limit.js';
import { probeServer } from '../containers/single-container.js';
import { whenReady } from '../not-ready.js';
import type { FullResource, Resource } from '../resource.js';
import { connect, withClient } from './client.js';
import { instanceForWorker } from './embedded/embedded-engine.js';
import { chooseEngine } from './engines/choose-engine.js';
import type { Engine, Source, WorkerDatabase } from './engines/engine.js';
import { copyForWorker } from './engines/server-database.js';
import { migrate } from './migrate.js';
import { NOWHERE, type PostgresOptions, problemWith, variablesOf } from './options.js';
import { QueryPool } from './queries/query-pool.js';
import { declareSqlObserver } from './queries/sql-observer.js';
import { Restorer } from './reset/restorer.js';
import { type Snapshot, takeSnapshot } from './reset/snapshot.js';
import { TableWatch, tablesOutside } from './reset/table-watch.js';

export interface Postgres extends Resource {
  /** This worker's database. */
  readonly url: string;
  /** Runs SQL on this worker's database, with `values` as `$1`, `$2` and so on, and gives the rows. */
  query<Row = Record<string, unknown>>(sql: string, values?: readonly unknown[]): Promise<Row[]>;
  /**
   * Declares the claim's observer as a query. Columns fill fields whatever their case and spacing, and take
   * the field's type where nothing is lost. For a view with `per`, `$1` is the subject. `within` is as for `@Observes`.
   */
  observes(claim: Claim, sql: string, options?: { within?: number }): void;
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
  pool: QueryPool;
  watch: TableWatch | undefined;
}

/** A Postgres database for each worker, put back before each case to how `migrate` left it. */
export function postgres(options: PostgresOptions): Postgres {
  const problem = problemWith(options);
  if (problem) throw new TestMistake(`postgres() at ${formatPlace(callerOf(postgres))}: ${problem}`);
  const names = variablesOf(options);
  const { claimedTables, ignoredTables = [] } = options;
  let engine: Engine | undefined;
  let connection: Connection | undefined;
  const ready = (): Connection => whenReady(connection, 'Postgres');

  const resource: FullResource<Shared> & Omit<Postgres, keyof Resource> = {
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
      connection = {
        database,
        client,
        restorer,
        pool: new QueryPool(database.url),
        watch: watched && new TableWatch(client, restorer, watched),
      };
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
      await closing?.pool.close();
      await closing?.client.end();
      await closing?.database.close();
    },
    stop: () => engine?.stop(),
    ...(claimedTables && {
      markUnchanged: async () => ready().watch?.markUnchanged(),
      unclaimedChanges: async () => ready().watch?.changes(),
    }),
    variables: names.length > 0 ? { names, url: () => resource.url, nowhere: NOWHERE } : undefined,
    query: async (text, values = []) => (await ready().pool.query({ text, values: [...values] })).rows,
    observes(claim, sql, observing) {
      declareSqlObserver(claim, sql, observing, callerOf(resource.observes), () => ready().pool);
    },
    get url() {
      return ready().database.url;
    },
  };
  return resource;
}

function containerOf(source: Source): string | undefined {
  return source.engine === 'server' ? source.containerId : undefined;
}

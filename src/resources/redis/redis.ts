import { randomUUID } from 'node:crypto';
import { messageOf } from '../../failures/failure.js';
import { answerWithin } from '../../platform/time-limit.js';
import { ResourceProblem } from '../broken.js';
import type { Mapping } from '../containers/container-group.js';
import { probeServer, SingleContainer } from '../containers/single-container.js';
import { whenReady } from '../not-ready.js';
import { needPackages } from '../optional-packages.js';
import type { Resource } from '../resource.js';
import { keepTrying } from '../retry.js';
import { ALL_DATABASES, type Connection, connect, Reservations, withDatabase } from './reservations.js';

export interface RedisOptions {
  /** `'container'` or a server's URL. Default: the variable `CLAIMS_REDIS`, or else `'container'`. */
  engine?: string;
  /** For `'container'`. Default: the variable `CLAIMS_REDIS_IMAGE`, or else `redis:7-alpine`. */
  image?: string;
  /** The numbered databases that the run may take, one for each worker. Default: any but 0 and the URL's own. */
  databases?: readonly number[];
}

interface Shared {
  serverUrl: string;
  run: string;
  candidates: readonly number[];
  containerId: string | undefined;
}

/** A Redis database for each worker, emptied before each case. */
export function redis(options: RedisOptions = {}): Resource & { /** This worker's database. */ readonly url: string } {
  let container: SingleContainer | undefined;
  let started: Shared | undefined;
  let held: { connection: Connection; reservations: Reservations; database: number; url: string } | undefined;
  const ready = (): NonNullable<typeof held> => whenReady(held, 'Redis');

  const resource: Resource<Shared> & { url: string } = {
    name: 'Redis',
    async start({ signal }) {
      const {
        engine = process.env.CLAIMS_REDIS || 'container',
        image = process.env.CLAIMS_REDIS_IMAGE || 'redis:7-alpine',
      } = options;
      container = engine === 'container' ? new SingleContainer() : undefined;
      const serverUrl = container ? await startContainer(container, image, signal) : await reach(engine);
      const named = Number(new URL(serverUrl).pathname.slice(1));
      const candidates =
        options.databases?.filter((database) => database > 0) ?? ALL_DATABASES.filter((database) => database !== named);
      started = { serverUrl, run: randomUUID(), candidates, containerId: container?.id };
      return started;
    },
    async connect({ serverUrl, run, candidates }) {
      const connection = await connect(serverUrl);
      const reservations = new Reservations(connection, run);
      try {
        const database = await reservations.reserve(candidates);
        held = { connection, reservations, database, url: withDatabase(serverUrl, database) };
      } catch (error) {
        connection.close();
        throw error;
      }
    },
    reset: ({ containerId }) => probeServer(containerId, () => ready().reservations.clear(ready().database)),
    health: {
      check: ({ containerId }) =>
        probeServer(containerId, () => answerWithin(3000, () => ready().connection.send('PING'))),
      fix: 'Check that the server still runs.',
    },
    disconnect() {
      held?.connection.close();
      held = undefined;
    },
    async stop() {
      if (container) return container.remove();
      if (!started) return;
      const connection = await connect(started.serverUrl);
      await new Reservations(connection, started.run).releaseAll(started.candidates).finally(() => connection.close());
    },
    get url() {
      return ready().url;
    },
  };
  return resource;
}

async function reach(url: string): Promise<string> {
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
    throw new ResourceProblem(
      'The engine is neither a container nor a URL.',
      'Set "engine" or CLAIMS_REDIS to container, or to a redis:// URL.',
    );
  }
  needPackages('redis');
  await ping(url).catch((error: unknown) => {
    throw new ResourceProblem(`${url}: ${messageOf(error)}`, 'Check that the server runs at that URL.');
  });
  return url;
}

async function startContainer(container: SingleContainer, image: string, signal: AbortSignal): Promise<string> {
  needPackages('redis', 'testcontainers');
  const password = randomUUID();
  const urlAt = ({ host, ports }: Mapping): string => `redis://:${password}@${host}:${ports[6379]}`;
  const { mapping } = await container.start(
    signal,
    async () =>
      new (await import('testcontainers')).GenericContainer(image)
        .withCommand(['redis-server', '--databases', '256', '--save', '', '--requirepass', password])
        .withExposedPorts(6379),
    (mapped) => keepTrying(60_000, signal, () => ping(urlAt(mapped))),
  );
  return urlAt(mapping);
}

async function ping(url: string): Promise<void> {
  const connection = await connect(url);
  await connection.send('PING').finally(() => connection.close());
}

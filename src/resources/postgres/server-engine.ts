import { randomBytes } from 'node:crypto';
import { messageOf } from '../../failures/failure.js';
import { ResourceProblem } from '../broken.js';
import type { Mapping } from '../containers/container-group.js';
import { SingleContainer } from '../containers/single-container.js';
import { keepTrying } from '../retry.js';
import { identifier, withClient } from './client.js';
import type { Engine, Source, WorkerDatabase } from './engine.js';

/** An existing server. The database in its URL is used only to create and drop others. */
export class ServerEngine implements Engine {
  protected readonly template = `cucumber_claims_${randomBytes(6).toString('hex')}`;
  protected containerId: string | undefined;
  #created = false;

  constructor(protected adminUrl: string) {}

  async start(_signal: AbortSignal): Promise<string> {
    try {
      await withClient(this.adminUrl, (admin) => admin.query(`create database ${this.template}`));
    } catch (error) {
      throw new ResourceProblem(
        `${this.adminUrl}: ${messageOf(error)}`,
        'Check that the server runs at that URL, and that the user may create databases.',
      );
    }
    this.#created = true;
    return urlOf(this.adminUrl, this.template);
  }

  async share(): Promise<Source> {
    // A database can't be copied while anyone is connected to it.
    await withClient(this.adminUrl, (admin) =>
      admin.query(
        'select pg_terminate_backend(pid) from pg_stat_activity where datname = $1 and usename = current_user',
        [this.template],
      ),
    );
    return { engine: 'server', adminUrl: this.adminUrl, template: this.template, containerId: this.containerId };
  }

  async stop(): Promise<void> {
    if (!this.#created) return;
    await withClient(this.adminUrl, async (admin) => {
      // The template goes first, so that no worker can make another copy after they are listed.
      await admin.query(`drop database if exists ${this.template} with (force)`);
      const { rows } = await admin.query('select datname from pg_database where datname ~ $1', [
        `^${this.template}_\\d+$`,
      ]);
      for (const { datname } of rows) await admin.query(`drop database if exists ${identifier(datname)} with (force)`);
    }).catch((error: unknown) => {
      throw new ResourceProblem(messageOf(error), `Drop the databases whose names start with ${this.template}.`);
    });
  }
}

export class ContainerEngine extends ServerEngine {
  readonly #container = new SingleContainer();

  constructor(private readonly image: string) {
    super('');
    this.containerId = this.#container.id;
  }

  override async start(signal: AbortSignal): Promise<string> {
    const password = randomBytes(16).toString('hex');
    const adminUrlAt = ({ host, ports }: Mapping): string =>
      `postgres://postgres:${password}@${host}:${ports[5432]}/postgres`;
    const { mapping } = await this.#container.start(
      signal,
      async () =>
        new (await import('testcontainers')).GenericContainer(this.image)
          .withEnvironment({ POSTGRES_PASSWORD: password })
          .withCommand(['postgres', '-c', 'fsync=off', '-c', 'synchronous_commit=off', '-c', 'full_page_writes=off'])
          .withExposedPorts(5432),
      (mapped) => keepTrying(60_000, signal, () => withClient(adminUrlAt(mapped), (admin) => admin.query('select'))),
    );
    this.adminUrl = adminUrlAt(mapping);
    return super.start(signal);
  }

  override stop(): Promise<void> {
    return this.#container.remove();
  }
}

export function copyForWorker(
  { adminUrl, template }: Source & { engine: 'server' },
  worker: number,
): Promise<WorkerDatabase> {
  const name = `${template}_${worker}`;
  return withClient(adminUrl, async (admin) => {
    await admin.query(`create database ${name} template ${template}`);
    // A copy doesn't get what ALTER DATABASE … SET gave the original, such as a search path.
    const { rows } = await admin.query(
      'select unnest(setconfig) as setting from pg_db_role_setting join pg_database d on d.oid = setdatabase where datname = $1 and setrole = 0',
      [template],
    );
    for (const { setting } of rows) {
      const [, key = '', value] = /^(.*?)=(.*)$/s.exec(setting) ?? [];
      await admin.query('select set_config($1, $2, false)', [key, value]);
      await admin.query(`alter database ${name} set ${key.split('.').map(identifier).join('.')} from current`);
    }
    return { url: urlOf(adminUrl, name), close: async () => undefined };
  });
}

function urlOf(adminUrl: string, database: string): string {
  const url = new URL(adminUrl);
  url.pathname = `/${database}`;
  // Some drivers let these override the path.
  for (const name of ['dbname', 'database', 'db']) url.searchParams.delete(name);
  return url.href;
}

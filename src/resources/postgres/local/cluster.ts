import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, existsSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { copyTree, Workplace } from './workplace.js';

export interface ClusterSetting {
  /** The folder with Postgres's bin, lib and share. */
  installation: string;
  /** Postgres's version. */
  major: number;
  /** Where an empty data folder is kept between runs, as making one takes several times as long as copying it. */
  saved: string;
}

const IS_WINDOWS = process.platform === 'win32';
const PASSWORD_FILE = 'cucumber-claims-password';
const START_LIMIT = 60_000;
const ATTEMPTS = 3;
const SETTINGS = `
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
max_connections = 300
timezone = 'UTC'
fsync = off
synchronous_commit = off
full_page_writes = off
`;

/** One Postgres server, in a temporary folder. */
export class Cluster {
  #place: Workplace | undefined;
  #server: ChildProcess | undefined;

  constructor(private readonly setting: ClusterSetting) {}

  async start(): Promise<{ port: number; password: string }> {
    const place = new Workplace();
    this.#place = place;
    place.install(this.setting.installation);
    for (let attempt = 1; ; attempt++) {
      try {
        if (existsSync(this.setting.saved)) copyTree(this.setting.saved, place.data, place.owner);
        else this.#makeEmpty(place);
        return { port: await this.#serve(place), password: readFileSync(join(place.data, PASSWORD_FILE), 'utf8') };
      } catch (error) {
        if (attempt === ATTEMPTS) throw error;
        // Another process may have taken the port, or else the saved folder is damaged.
        await this.#stop();
        rmSync(place.data, { recursive: true, force: true });
        if (attempt === ATTEMPTS - 1) rmSync(this.setting.saved, { recursive: true, force: true });
      }
    }
  }

  async remove(): Promise<void> {
    await this.#stop();
    this.#place?.remove();
  }

  #makeEmpty(place: Workplace): void {
    const password = randomBytes(16).toString('hex');
    place.run('initdb', [
      `--pgdata=${place.data}`,
      `--pwfile=${place.write(PASSWORD_FILE, password)}`,
      ...['--username=postgres', '--auth=scram-sha-256', '--no-sync', '--wal-segsize=1', '--encoding=UTF8'],
      ...localeFor(this.setting.major),
    ]);
    writeFileSync(join(place.data, PASSWORD_FILE), password);
    const draft = `${this.setting.saved}.${randomUUID()}`;
    try {
      copyTree(place.data, draft);
      renameSync(draft, this.setting.saved);
    } catch {
      // Another run has just saved its own, or there is no room.
      rmSync(draft, { recursive: true, force: true });
    }
  }

  async #serve(place: Workplace): Promise<number> {
    const port = await freePort();
    appendFileSync(join(place.data, 'postgresql.conf'), `${SETTINGS}port = ${port}\n`);
    const log = place.write('log', '');
    if (IS_WINDOWS) {
      // postgres.exe refuses an administrator, whose rights pg_ctl sheds for it.
      place.run('pg_ctl', ['start', '--wait', '-D', place.data, '-l', log], log);
      return port;
    }
    const output = openSync(log, 'a');
    const server = spawn(place.program('postgres'), ['-D', place.data], {
      ...place.spawning,
      stdio: ['ignore', output, output],
    });
    await once(server, 'spawn');
    this.#server = server;
    for (const deadline = Date.now() + START_LIMIT; !isReady(place.data); await sleep(10)) {
      if (hasEnded(server) || Date.now() > deadline)
        throw new Error(`The server did not come up.\n${readFileSync(log, 'utf8').trim()}`);
    }
    return port;
  }

  async #stop(): Promise<void> {
    const [place, server] = [this.#place, this.#server];
    if (IS_WINDOWS && place && isReady(place.data))
      place.run('pg_ctl', ['stop', '--wait', '-m', 'immediate', '-D', place.data]);
    if (!server || hasEnded(server)) return;
    // Postgres's immediate shutdown: it ends its own children, and saves nothing.
    server.kill('SIGQUIT');
    await once(server, 'exit');
  }
}

/** From 17, Postgres has a locale of its own, which sorts and folds case alike on every system. glibc's is the nearest. */
function localeFor(major: number): string[] {
  if (major >= 17) return ['--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
  return ['--locale=C', ...(process.platform === 'linux' ? ['--lc-ctype=C.UTF-8'] : [])];
}

function isReady(data: string): boolean {
  try {
    return /^ready\s*$/m.test(readFileSync(join(data, 'postmaster.pid'), 'utf8'));
  } catch {
    return false;
  }
}

function hasEnded({ exitCode, signalCode }: ChildProcess): boolean {
  return exitCode !== null || signalCode !== null;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

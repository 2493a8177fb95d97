import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { describeError } from '../../failures/failure.js';
import { indent } from '../../failures/wording.js';
import { sleep } from '../../platform/clock.js';
import { projectFolder } from '../../platform/project-folder.js';
import { ResourceProblem } from '../broken.js';
import { NOWHERE, type PostgresOptions, variablesOf } from './options.js';

const LONGEST_OUTPUT = 8000;
const ADVICE = 'Mend the migration. It runs on an empty database.';

export async function migrate(options: PostgresOptions, url: string, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  const names = variablesOf(options);
  if (typeof options.migrate === 'string')
    return runCommand(options.migrate, names.length > 0 ? names : ['DATABASE_URL'], url, signal);

  const before = names.map((name) => [name, process.env[name]] as const);
  for (const name of names) process.env[name] = url;
  const interrupted = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  try {
    await Promise.race([interrupted, options.migrate(url)]);
  } catch (error) {
    throw new ResourceProblem(`migrate() failed. ${describeError(error)}`, ADVICE);
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

async function runCommand(command: string, names: string[], url: string, signal: AbortSignal): Promise<void> {
  const isWindows = process.platform === 'win32';
  const child = spawn(command, {
    shell: true,
    cwd: projectFolder(),
    env: environmentFor(names, url),
    stdio: ['ignore', 'pipe', 'pipe'],
    // A group of its own, so that what the shell starts can be ended with it.
    detached: !isWindows,
    windowsHide: true,
  });
  const end = (): void => {
    if (child.pid === undefined) return;
    try {
      if (isWindows) spawn('taskkill', ['/pid', String(child.pid), '/t', '/f']).on('error', () => undefined);
      else process.kill(-child.pid, 'SIGKILL');
    } catch {
      // All of it has ended.
    }
  };
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      // Whole lines go, so that no secret is cut into a part that the masking would miss.
      if (output.length > LONGEST_OUTPUT) output = `…\n${output.slice(-LONGEST_OUTPUT).replace(/^.*\n?/, '')}`;
    });
  }
  const closed = new Promise((done) => child.on('close', done));
  signal.addEventListener('abort', end);
  const [code, killedBy] = await once(child, 'exit').finally(() => signal.removeEventListener('abort', end));
  if (!isWindows) end();
  if (code !== 0) await Promise.race([closed, sleep(1000)]);
  for (const stream of [child.stdout, child.stderr]) stream.destroy();
  if (code === 0) return;
  const printed = stripVTControlCharacters(output).trim();
  throw new ResourceProblem(
    `The migrate command "${command}" ended with ${killedBy ?? `exit code ${code}`}.${printed && `\n${indent(printed)}`}`,
    `${ADVICE} Its URL is in ${names.join(' and ')}: if the command reads another variable, name that in "env".`,
  );
}

/** Whichever variable the command reads, it must not reach the developer's own database. */
function environmentFor(names: string[], url: string): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env)
    .filter(([name]) => !/^PG(HOSTADDR|SERVICE)$/.test(name))
    .map(([name, value = '']) => {
      if (/^path$/i.test(name)) return [name, `${resolve(projectFolder(), 'node_modules/.bin')}${delimiter}${value}`];
      return [name, /^postgres(ql)?(\+\w+)?:\/\//i.test(value) ? NOWHERE : value];
    });
  const { hostname, port, username, password, pathname, searchParams } = new URL(url);
  const libpq = {
    PGHOST: searchParams.get('host') ?? decodeURIComponent(hostname).replace(/^\[|\]$/g, ''),
    PGPORT: searchParams.get('port') ?? port,
    PGUSER: searchParams.get('user') ?? decodeURIComponent(username),
    PGPASSWORD: searchParams.get('password') ?? decodeURIComponent(password),
    PGDATABASE: pathname.slice(1),
  };
  return Object.fromEntries([
    ...inherited,
    ...Object.entries(libpq).filter(([, value]) => value),
    ...names.map((name) => [name, url]),
  ]);
}

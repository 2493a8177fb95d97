import { describeError } from '../../failures/failure.js';
import { projectFolder } from '../../platform/project-folder.js';
import { ResourceProblem } from '../broken.js';
import { commandEnvironment, type Variables } from '../commands/environment.js';
import { LastLines } from '../commands/last-lines.js';
import { ProcessGroup } from '../commands/process-group.js';
import { type PostgresOptions, PROTOCOLS, variablesOf } from './options.js';

const LAST_LINES = 60;
const ADVICE = 'Mend the migration. It runs on an empty database.';

export async function migrate(options: PostgresOptions, url: string, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  if (typeof options.migrate === 'string') return runCommand(options.migrate, commandVariables(options), url, signal);

  const names = variablesOf(options);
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

/** The variables in which a command is given the URL. */
export function commandVariables(options: PostgresOptions): string[] {
  return options.env ? variablesOf(options) : ['DATABASE_URL'];
}

async function runCommand(command: string, names: string[], url: string, signal: AbortSignal): Promise<void> {
  const cwd = projectFolder();
  const given = { ...libpqVariables(url), ...Object.fromEntries(names.map((name) => [name, url])) };
  const { env, blockedNote } = commandEnvironment(cwd, PROTOCOLS, given);
  const output = new LastLines(LAST_LINES);
  const group = new ProcessGroup({ command, cwd, env, onLine: (line) => output.add(line) });
  // A question, such as whether to reset the database, must fail and not wait.
  group.closeInput();
  const stop = (): Promise<void> => group.stop();
  signal.addEventListener('abort', stop);
  const how = await group.ended;
  signal.removeEventListener('abort', stop);
  await stop();
  if (group.hasSucceeded) return;
  throw new ResourceProblem(
    `The migrate command "${command}" ${how}.${output.describe()}`,
    `${ADVICE} Its URL is in ${names.join(' and ')}.${blockedNote} If the command reads another variable, name that in "env".`,
  );
}

/** For psql, and for drivers that are given no URL. */
function libpqVariables(url: string): Variables {
  const { hostname, port, username, password, pathname, searchParams } = new URL(url);
  const variables = {
    PGHOST: searchParams.get('host') ?? decodeURIComponent(hostname).replace(/^\[|\]$/g, ''),
    PGPORT: searchParams.get('port') ?? port,
    PGUSER: searchParams.get('user') ?? decodeURIComponent(username),
    PGPASSWORD: searchParams.get('password') ?? decodeURIComponent(password),
    PGDATABASE: pathname.slice(1),
  };
  return Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, value || process.env[name]]));
}

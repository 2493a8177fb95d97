import { createRequire } from 'node:module';
import { byBytes, type Command, emptyKey, HOUR, type Key, sorted, type Type } from './command.js';
import { WAIT } from './keys.js';
import { COMMANDS } from './model.js';

/** What is tested: a release of the mock, or with `port`, a real server through ioredis. */
export interface Subject {
  /** A path from which `name` can be required. */
  from: string;
  name: string;
  port?: number;
}

// biome-ignore lint/suspicious/noExplicitAny: the releases have no types
type Redis = Record<string, (...args: unknown[]) => Promise<any>>;

const subject: Subject = JSON.parse(process.env.BUGS_SUBJECT ?? '');
let [skipped, draws] = [0, 0];
if (!subject.port) {
  // Before the mock loads, so that its clock can be moved and its random choices repeat.
  const { now } = Date;
  Date.now = () => now() + skipped;
  Math.random = () => (++draws * 0.6180339887) % 1;
}
const loaded = createRequire(subject.from)(subject.name);
const connect = (): Redis => new (loaded.default ?? loaded)(...(subject.port ? [subject.port, '127.0.0.1'] : []));
let redis = connect();

/** Old releases lack some commands, or have only a stub that says so. */
export async function supportedCommands(): Promise<Command[]> {
  const supported: Command[] = [];
  for (const command of COMMANDS) {
    const isStub = async (): Promise<boolean> =>
      !subject.port && /^\(\) => \{\s*throw|unsupported|not implemented/i.test(String(redis[command.name]));
    if (command.name === WAIT || (typeof redis[command.name] === 'function' && !(await isStub())))
      supported.push(command);
  }
  return supported;
}

export async function reset(): Promise<void> {
  // Later releases share their data between instances.
  if (!subject.port) redis = connect();
  await send('flushall');
  [skipped, draws] = [0, 0];
}

export async function send(name: string, ...args: unknown[]): ReturnType<Redis[string]> {
  return name === WAIT ? wait(Number(args[0])) : (redis[name] as Redis[string])(...args);
}

/** Every key, read with the plainest commands. */
export async function readAll(): Promise<Key[]> {
  const keys: Key[] = [];
  for (const key of await send('keys', '*')) {
    const [type, seconds] = [await send('type', key), await send('ttl', key)];
    keys.push({
      ...emptyKey(key, type),
      ...(await contentOf(key, type)),
      hours: seconds < 0 ? null : Math.round(seconds / HOUR),
    });
  }
  return keys;
}

async function contentOf(key: string, type: Type): Promise<Partial<Key>> {
  if (type === 'string') return { text: await send('get', key) };
  if (type === 'list') return { items: [...(await send('lrange', key, 0, -1))] };
  if (type === 'set') return { items: sorted(await send('smembers', key)) as string[] };
  if (type === 'hash') {
    const fields = Object.entries<string>(await send('hgetall', key)).sort(([a], [b]) => byBytes(a, b));
    return { items: fields.map(([field]) => field), values: fields.map(([, value]) => value) };
  }
  if (type !== 'zset') return {};
  const flat: string[] = await send('zrange', key, 0, -1, 'WITHSCORES');
  return { items: flat.filter((_, at) => at % 2 === 0), scores: flat.filter((_, at) => at % 2 === 1).map(Number) };
}

/** A server's clock can't be moved, so its keys are aged instead. */
async function wait(hours: number): Promise<string> {
  const milliseconds = (hours * HOUR + 1) * 1000;
  skipped += milliseconds;
  for (const key of subject.port ? await send('keys', '*') : []) {
    const left = await send('pttl', key);
    if (left >= 0) await send('pexpire', key, left - milliseconds);
  }
  return 'OK';
}

import { command, type Data, HOUR, matches, optional, scanned, scanning, sorted } from './command.js';

const UNITS = { expire: HOUR, pexpire: HOUR * 1000, expireat: HOUR, pexpireat: HOUR * 1000 };

/** No command of Redis: the client moves the clock. */
export const WAIT = 'wait';

export const KEYS = [
  ...['del', 'unlink'].map((name) =>
    command(name, { keys: 'keys' }, (data, { keys }) => keys.reduce((sum, key) => sum + data.remove(key), 0)),
  ),
  command('exists', { keys: 'keys' }, (data, { keys }) => keys.filter((key) => data.get(key)).length),
  command('type', { key: 'key' }, (data, { key }) => data.get(key)?.type ?? 'none'),
  command('rename', { key: 'key', to: 'key' }, (data, { key, to }) => {
    move(data, key, to);
    return 'OK';
  }),
  command('renamenx', { key: 'key', to: 'key' }, (data, { key, to }) => {
    if (data.get(key) && data.get(to)) return 0;
    move(data, key, to);
    return 1;
  }),
  command(
    'copy',
    { key: 'key', to: 'key', replace: optional('flag') },
    (data, { key, to, replace }) => {
      data.must(key !== to, 'the keys differ');
      const source = data.get(key);
      if (!source || (data.get(to) && !replace)) return 0;
      data.put({ ...source, key: to });
      return 1;
    },
    { send: ({ key, to, replace }) => [key, to, ...(replace ? ['REPLACE'] : [])] },
  ),
  command('keys', { pattern: 'pattern' }, (data, { pattern }) => sorted(named(data, pattern)), { tidy: sorted }),
  command('scan', { pattern: optional('pattern') }, (data, { pattern }) => scanned(1)(['0', named(data, pattern)]), {
    send: ({ pattern }) => scanning(pattern),
    tidy: scanned(1),
  }),
  command('randomkey', {}, (data) => (data.all().length > 0 ? 'a key' : null), {
    tidy: (reply: string | null, before) => (typeof reply === 'string' && before.get(reply) ? 'a key' : reply),
  }),
  command('dbsize', {}, (data) => data.all().length),
  command('flushdb', {}, (data) => {
    for (const { key } of data.all()) data.remove(key);
    return 'OK';
  }),
  ...Object.entries(UNITS).map(([name, unit]) =>
    command(
      name,
      { key: 'key', hours: 'small' },
      (data, { key, hours }) => {
        const old = data.get(key);
        if (old) data.put({ ...old, hours });
        return old ? 1 : 0;
      },
      {
        send: ({ key, hours }) => [
          key,
          hours * unit + (name.endsWith('at') ? Math.floor((Date.now() * unit) / (HOUR * 1000)) : 0),
        ],
      },
    ),
  ),
  command('persist', { key: 'key' }, (data, { key }) => {
    const old = data.get(key);
    if (!old?.hours) return 0;
    data.put({ ...old, hours: null });
    return 1;
  }),
  ...(['ttl', 'pttl'] as const).map((name) =>
    command(name, { key: 'key' }, (data, { key }) => (data.get(key) ? (data.get(key)?.hours ?? -1) : -2), {
      tidy: (reply: number) =>
        Number.isInteger(reply) && reply > 0 ? Math.round(reply / HOUR / (name === 'ttl' ? 1 : 1000)) : reply,
    }),
  ),
  command(WAIT, { hours: ['1', '2', '5'] }, (data, { hours }) => {
    for (const old of data.all()) if (old.hours) data.put({ ...old, hours: old.hours - Number(hours) });
    return 'OK';
  }),
];

function move(data: Data, key: string, to: string): void {
  const source = data.get(key);
  data.must(source, 'the key exists');
  data.remove(key);
  if (source) data.put({ ...source, key: to });
}

function named(data: Data, pattern: string | undefined): string[] {
  return data.all().flatMap(({ key }) => (matches(pattern, key) ? key : []));
}

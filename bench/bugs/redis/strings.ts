import { addFloat, addInteger, command, type Data, emptyKey, HOUR, optional, UNMODELLED } from './command.js';

export const STRINGS = [
  command(
    'set',
    {
      key: 'key',
      value: 'text',
      only: optional(['NX', 'XX']),
      expiry: optional(['EX', 'PX', 'KEEPTTL']),
      hours: optional('small'),
      get: optional('flag'),
    },
    (data, { key, value, only, expiry, hours = 1, get }) => {
      const isTimed = expiry === 'EX' || expiry === 'PX';
      if (isTimed) data.must(hours > 0, 'the time is positive');
      const old = data.get(key);
      const before = get ? data.of(key, 'string').text : null;
      if (only === (old ? 'NX' : 'XX')) return before;
      store(data, key, value, isTimed ? hours : expiry ? (old?.hours ?? null) : null);
      return get ? before : 'OK';
    },
    {
      send: ({ key, value, only, expiry, hours = 1, get }) => [
        key,
        value,
        ...(expiry ? [expiry] : []),
        ...(expiry === 'EX' ? [hours * HOUR] : expiry === 'PX' ? [hours * HOUR * 1000] : []),
        ...(only ? [only] : []),
        ...(get ? ['GET'] : []),
      ],
    },
  ),
  command('get', { key: 'key' }, (data, { key }) => data.of(key, 'string').text),
  command('setnx', { key: 'key', value: 'text' }, (data, { key, value }) => {
    if (data.get(key)) return 0;
    store(data, key, value);
    return 1;
  }),
  ...(['setex', 'psetex'] as const).map((name) =>
    command(
      name,
      { key: 'key', hours: 'small', value: 'text' },
      (data, { key, hours, value }) => {
        data.must(hours > 0, 'the time is positive');
        store(data, key, value, hours);
        return 'OK';
      },
      { send: ({ key, hours, value }) => [key, hours * HOUR * (name === 'setex' ? 1 : 1000), value] },
    ),
  ),
  command('getset', { key: 'key', value: 'text' }, (data, { key, value }) => {
    const { text } = data.of(key, 'string');
    store(data, key, value);
    return text;
  }),
  command('getdel', { key: 'key' }, (data, { key }) => {
    const { text } = data.of(key, 'string');
    data.remove(key);
    return text;
  }),
  command('append', { key: 'key', value: 'text' }, (data, { key, value }) =>
    Buffer.byteLength(change(data, key, (text = '') => text + value)),
  ),
  command('strlen', { key: 'key' }, (data, { key }) => Buffer.byteLength(data.of(key, 'string').text ?? '')),
  command('getrange', { key: 'key', start: 'int', end: 'int' }, (data, { key, start, end }) => {
    const text = ascii(data.of(key, 'string').text ?? '');
    if (start < 0 && end < 0 && start > end) return '';
    // Unlike a list's range, an end before the start of the string is moved to its first byte.
    const [from = 0, to = 0] = [start, end].map((at) => Math.max(0, at < 0 ? text.length + at : at));
    return text.slice(from, to + 1);
  }),
  command('setrange', { key: 'key', offset: 'small', value: 'text' }, (data, { key, offset, value }) => {
    data.must(offset >= 0, 'the offset is not negative');
    const text = ascii(data.of(key, 'string').text ?? '');
    if (ascii(value) === '') return text.length;
    return change(
      data,
      key,
      () => text.padEnd(offset, '\0').slice(0, offset) + value + text.slice(offset + value.length),
    ).length;
  }),
  command('incr', { key: 'key' }, (data, { key }) => add(data, key, 1)),
  command('decr', { key: 'key' }, (data, { key }) => add(data, key, -1)),
  command('incrby', { key: 'key', by: 'int' }, (data, { key, by }) => add(data, key, by)),
  command('decrby', { key: 'key', by: 'int' }, (data, { key, by }) => add(data, key, -by)),
  command('incrbyfloat', { key: 'key', by: 'float' }, (data, { key, by }) =>
    change(data, key, (text = '0') => addFloat(data, text, by)),
  ),
  command('mget', { keys: 'keys' }, (data, { keys }) => keys.map((key) => data.get(key)?.text ?? null)),
  command('mset', { pairs: 'keysAndTexts' }, (data, { pairs }) => {
    for (const [key, value] of pairs) store(data, key, value);
    return 'OK';
  }),
  command('msetnx', { pairs: 'keysAndTexts' }, (data, { pairs }) => {
    if (pairs.some(([key]) => data.get(key))) return 0;
    for (const [key, value] of pairs) store(data, key, value);
    return 1;
  }),
];

/** Replaces whatever the key held, and its time to live. */
function store(data: Data, key: string, text: string, hours: number | null = null): void {
  data.put({ ...emptyKey(key, 'string'), text, hours });
}

/** Keeps the time to live. */
function change(data: Data, key: string, changed: (text: string | undefined) => string): string {
  const old = data.of(key, 'string');
  const text = changed(old.text ?? undefined);
  data.put({ ...old, text });
  return text;
}

function add(data: Data, key: string, by: number): number {
  return Number(change(data, key, (text = '0') => String(addInteger(data, text, by))));
}

/** Half a character can't be read back as text. */
function ascii(text: string): string {
  if (Buffer.byteLength(text) !== text.length) throw UNMODELLED;
  return text;
}

import {
  addFloat,
  addInteger,
  byBytes,
  command,
  type Data,
  matches,
  optional,
  scanned,
  scanning,
  sorted,
} from './command.js';

export const HASHES = [
  command('hset', { key: 'key', pairs: 'fields' }, (data, { key, pairs }) => write(data, key, pairs)),
  command('hmset', { key: 'key', pairs: 'fields' }, (data, { key, pairs }) => {
    write(data, key, pairs);
    return 'OK';
  }),
  command('hsetnx', { key: 'key', field: 'text', value: 'text' }, (data, { key, field, value }) =>
    hashOf(data, key).has(field) ? 0 : write(data, key, [[field, value]]),
  ),
  command('hget', { key: 'key', field: 'text' }, (data, { key, field }) => hashOf(data, key).get(field) ?? null),
  command('hmget', { key: 'key', fields: 'texts' }, (data, { key, fields }) =>
    fields.map((field) => hashOf(data, key).get(field) ?? null),
  ),
  command('hgetall', { key: 'key' }, (data, { key }) => [...hashOf(data, key)], {
    tidy: (reply: object | null) => reply && Object.entries(reply).sort(([a], [b]) => byBytes(a, b)),
  }),
  command('hdel', { key: 'key', fields: 'texts' }, (data, { key, fields }) =>
    replace(data, key, new Map([...hashOf(data, key)].filter(([field]) => !fields.includes(field)))),
  ),
  command('hexists', { key: 'key', field: 'text' }, (data, { key, field }) => Number(hashOf(data, key).has(field))),
  command('hkeys', { key: 'key' }, (data, { key }) => data.of(key, 'hash').items, { tidy: sorted }),
  command('hvals', { key: 'key' }, (data, { key }) => sorted(data.of(key, 'hash').values), { tidy: sorted }),
  command('hlen', { key: 'key' }, (data, { key }) => hashOf(data, key).size),
  command('hstrlen', { key: 'key', field: 'text' }, (data, { key, field }) =>
    Buffer.byteLength(hashOf(data, key).get(field) ?? ''),
  ),
  command('hincrby', { key: 'key', field: 'text', by: 'int' }, (data, { key, field, by }) => {
    const sum = addInteger(data, hashOf(data, key).get(field) ?? '0', by);
    write(data, key, [[field, String(sum)]]);
    return sum;
  }),
  command('hincrbyfloat', { key: 'key', field: 'text', by: 'float' }, (data, { key, field, by }) => {
    const sum = addFloat(data, hashOf(data, key).get(field) ?? '0', by);
    write(data, key, [[field, sum]]);
    return sum;
  }),
  command(
    'hscan',
    { key: 'key', pattern: optional('pattern') },
    (data, { key, pattern }) =>
      scanned(2)(['0', [...hashOf(data, key)].filter(([field]) => matches(pattern, field)).flat()]),
    { send: ({ key, pattern }) => [key, ...scanning(pattern)], tidy: scanned(2) },
  ),
];

function hashOf(data: Data, key: string): Map<string, string> {
  const { items, values } = data.of(key, 'hash');
  return new Map(items.map((field, at) => [field, values[at] as string]));
}

/** Gives by how many fields it grew or shrank. */
function replace(data: Data, key: string, hash: Map<string, string>): number {
  const old = data.of(key, 'hash');
  const items = [...hash.keys()].sort(byBytes);
  data.put({ ...old, items, values: items.map((field) => hash.get(field) as string) });
  return Math.abs(items.length - old.items.length);
}

function write(data: Data, key: string, pairs: [string, string][]): number {
  return replace(data, key, new Map([...hashOf(data, key), ...pairs]));
}

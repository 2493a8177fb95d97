import { byBytes, command, type Data, emptyKey, matches, optional, scanned, scanning, sorted } from './command.js';

const COMBINATIONS: Record<string, (sets: string[][]) => string[]> = {
  sunion: (sets) => [...new Set(sets.flat())],
  sinter: ([first = [], ...rest]) => first.filter((member) => rest.every((set) => set.includes(member))),
  sdiff: ([first = [], ...rest]) => first.filter((member) => !rest.some((set) => set.includes(member))),
};

export const SETS = [
  command('sadd', { key: 'key', members: 'texts' }, (data, { key, members }) =>
    replace(data, key, [...membersOf(data, key), ...members]),
  ),
  command('srem', { key: 'key', members: 'texts' }, (data, { key, members }) => remove(data, key, members)),
  command('scard', { key: 'key' }, (data, { key }) => membersOf(data, key).length),
  command('sismember', { key: 'key', member: 'text' }, (data, { key, member }) =>
    Number(membersOf(data, key).includes(member)),
  ),
  command('smismember', { key: 'key', members: 'texts' }, (data, { key, members }) =>
    members.map((member) => Number(membersOf(data, key).includes(member))),
  ),
  command('smembers', { key: 'key' }, (data, { key }) => membersOf(data, key), { tidy: sorted }),
  command('smove', { key: 'key', to: 'key', member: 'text' }, (data, { key, to, member }) => {
    if (!data.get(key)) return 0;
    const [source, target] = [membersOf(data, key), membersOf(data, to)];
    if (!source.includes(member)) return 0;
    if (key !== to) {
      remove(data, key, [member]);
      replace(data, to, [...target, member]);
    }
    return 1;
  }),
  ...Object.entries(COMBINATIONS).flatMap(([name, combine]) => {
    const combined = (data: Data, keys: string[]): string[] =>
      combine(keys.map((key) => membersOf(data, key))).sort(byBytes);
    return [
      command(name, { keys: 'keys' }, (data, { keys }) => combined(data, keys), { tidy: sorted }),
      command(`${name}store`, { to: 'key', keys: 'keys' }, (data, { to, keys }) => {
        const items = combined(data, keys);
        data.put({ ...emptyKey(to, 'set'), items });
        return items.length;
      }),
    ];
  }),
  command(
    'spop',
    { key: 'key', count: optional('small') },
    (data, { key, count }, reply) => {
      data.must((count ?? 0) >= 0, 'the count is not negative');
      const drawn = anyOf(membersOf(data, key), count);
      remove(data, key, [reply].flat() as string[]);
      return drawn;
    },
    { tidy: asMembers },
  ),
  command(
    'srandmember',
    { key: 'key', count: optional('small') },
    (data, { key, count }) => anyOf(membersOf(data, key), count),
    { tidy: asMembers },
  ),
  command(
    'sscan',
    { key: 'key', pattern: optional('pattern') },
    (data, { key, pattern }) => scanned(1)(['0', membersOf(data, key).filter((member) => matches(pattern, member))]),
    { send: ({ key, pattern }) => [key, ...scanning(pattern)], tidy: scanned(1) },
  ),
];

function membersOf(data: Data, key: string): string[] {
  return data.of(key, 'set').items;
}

/** Gives by how many members it grew or shrank. */
function replace(data: Data, key: string, members: string[]): number {
  const old = data.of(key, 'set');
  const items = [...new Set(members)].sort(byBytes);
  data.put({ ...old, items });
  return Math.abs(items.length - old.items.length);
}

function remove(data: Data, key: string, members: string[]): number {
  return replace(
    data,
    key,
    membersOf(data, key).filter((member) => !members.includes(member)),
  );
}

/** A negative count may draw a member again. */
function anyOf({ length }: string[], count: number | undefined): unknown {
  if (count === undefined) return length > 0 ? 'a member' : null;
  return Array.from({ length: count < 0 && length > 0 ? -count : Math.min(count, length) }, () => 'a member');
}

function asMembers(
  reply: unknown,
  before: Data,
  { key, count = 0 }: { key: string; count: number | undefined },
): unknown {
  const one = (item: unknown): unknown => (before.get(key)?.items.includes(item as string) ? 'a member' : item);
  if (!Array.isArray(reply)) return one(reply);
  return reply.map((item, at) => (count > 0 && reply.indexOf(item) < at ? 'a member again' : one(item)));
}

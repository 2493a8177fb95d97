import { byBytes, command, type Data, emptyKey, matches, optional, range, scanned, scanning } from './command.js';

type Member = [member: string, score: number];

/** A bound that is left out is infinite. An open one is not itself in the range. */
const BOUNDS = {
  min: optional('float'),
  max: optional('float'),
  minOpen: optional('flag'),
  maxOpen: optional('flag'),
} as const;

interface Bounds {
  min: number | undefined;
  max: number | undefined;
  minOpen: boolean | undefined;
  maxOpen: boolean | undefined;
}

export const SORTED_SETS = [
  command(
    'zadd',
    { key: 'key', pairs: 'scored', only: optional(['NX', 'XX', 'GT', 'LT']), mode: optional(['CH', 'INCR']) },
    (data, { key, pairs, only, mode }) => {
      if (mode === 'INCR') data.must(pairs.length === 1, 'one member is increased');
      const scores = new Map(membersOf(data, key));
      let [count, last] = [0, null as string | null];
      for (const [given, member] of pairs) {
        const old = scores.get(member);
        const score = mode === 'INCR' ? given + (old ?? 0) : given;
        const isKept =
          old === undefined
            ? only === 'XX'
            : only === 'NX' || (only === 'GT' && score <= old) || (only === 'LT' && score >= old);
        if (isKept) continue;
        if (old === undefined || (mode === 'CH' && old !== score)) count++;
        scores.set(member, score);
        last = String(score);
      }
      replace(data, key, [...scores]);
      return mode === 'INCR' ? last : count;
    },
    { send: ({ key, pairs, only, mode }) => [key, ...(only ? [only] : []), ...(mode ? [mode] : []), ...pairs.flat()] },
  ),
  command('zincrby', { key: 'key', by: 'float', member: 'text' }, (data, { key, by, member }) => {
    const scores = new Map(membersOf(data, key));
    replace(data, key, [...scores.set(member, (scores.get(member) ?? 0) + by)]);
    return String(scores.get(member));
  }),
  command('zrem', { key: 'key', members: 'texts' }, (data, { key, members }) =>
    remove(
      data,
      key,
      membersOf(data, key).filter(([member]) => members.includes(member)),
    ),
  ),
  command('zcard', { key: 'key' }, (data, { key }) => membersOf(data, key).length),
  command('zscore', { key: 'key', member: 'text' }, (data, { key, member }) => scoreOf(data, key, member)),
  command('zmscore', { key: 'key', members: 'texts' }, (data, { key, members }) =>
    members.map((member) => scoreOf(data, key, member)),
  ),
  command('zcount', { key: 'key', ...BOUNDS }, (data, values) => within(membersOf(data, values.key), values).length, {
    send: (values) => [values.key, ...boundsOf(values)],
  }),
  ...['', 'rev'].flatMap((rev) => {
    const inOrder = (data: Data, key: string): Member[] =>
      rev ? membersOf(data, key).reverse() : membersOf(data, key);
    return [
      command(`z${rev}rank`, { key: 'key', member: 'text' }, (data, { key, member }) => {
        const at = inOrder(data, key).findIndex(([other]) => other === member);
        return at < 0 ? null : at;
      }),
      command(
        `z${rev}range`,
        { key: 'key', start: 'int', stop: 'int', withScores: optional('flag') },
        (data, { key, start, stop, withScores }) => listed(range(inOrder(data, key), start, stop), withScores),
        { send: ({ key, start, stop, withScores }) => [key, start, stop, ...(withScores ? ['WITHSCORES'] : [])] },
      ),
      command(
        `z${rev}rangebyscore`,
        { key: 'key', ...BOUNDS, withScores: optional('flag'), offset: optional('small'), count: optional('small') },
        (data, values) => {
          const { key, withScores, offset = 0, count = -1 } = values;
          const all = within(inOrder(data, key), values);
          const rest = offset < 0 ? [] : all.slice(offset);
          return listed(count < 0 ? rest : rest.slice(0, count), withScores);
        },
        {
          send: (values) => [
            values.key,
            ...(rev ? boundsOf(values).reverse() : boundsOf(values)),
            ...(values.withScores ? ['WITHSCORES'] : []),
            ...((values.offset ?? values.count) === undefined ? [] : ['LIMIT', values.offset ?? 0, values.count ?? -1]),
          ],
        },
      ),
      command(rev ? 'zpopmax' : 'zpopmin', { key: 'key', count: optional('small') }, (data, { key, count = 1 }) => {
        data.must(count >= 0, 'the count is not negative');
        const popped = inOrder(data, key).slice(0, count);
        remove(data, key, popped);
        return listed(popped, true);
      }),
    ];
  }),
  command('zremrangebyrank', { key: 'key', start: 'int', stop: 'int' }, (data, { key, start, stop }) =>
    remove(data, key, range(membersOf(data, key), start, stop)),
  ),
  command(
    'zremrangebyscore',
    { key: 'key', ...BOUNDS },
    (data, values) => remove(data, values.key, within(membersOf(data, values.key), values)),
    { send: (values) => [values.key, ...boundsOf(values)] },
  ),
  ...['zunionstore', 'zinterstore'].map((name) =>
    command(
      name,
      { to: 'key', keys: 'keys' },
      (data, { to, keys }) => {
        // A plain set counts as one whose scores are all 1.
        const sets = keys.map((key) => {
          const found = data.get(key);
          return new Map(found?.type === 'set' ? found.items.map((member) => [member, 1]) : membersOf(data, key));
        });
        const names = [...new Set(sets.flatMap((set) => [...set.keys()]))].filter(
          (member) => name === 'zunionstore' || sets.every((set) => set.has(member)),
        );
        data.put(emptyKey(to, 'zset'));
        replace(
          data,
          to,
          names.map((member) => [member, sets.reduce((sum, set) => sum + (set.get(member) ?? 0), 0)]),
        );
        return names.length;
      },
      { send: ({ to, keys }) => [to, keys.length, ...keys] },
    ),
  ),
  command(
    'zscan',
    { key: 'key', pattern: optional('pattern') },
    (data, { key, pattern }) =>
      scanned(2)([
        '0',
        listed(
          membersOf(data, key).filter(([member]) => matches(pattern, member)),
          true,
        ),
      ]),
    { send: ({ key, pattern }) => [key, ...scanning(pattern)], tidy: scanned(2) },
  ),
];

function membersOf(data: Data, key: string): Member[] {
  const { items, scores } = data.of(key, 'zset');
  return items.map((member, at) => [member, scores[at] as number]);
}

function scoreOf(data: Data, key: string, member: string): string | null {
  return new Map(membersOf(data, key)).get(member)?.toString() ?? null;
}

function replace(data: Data, key: string, members: Member[]): void {
  const inOrder = members.toSorted(([a, first], [b, second]) => first - second || byBytes(a, b));
  data.put({
    ...data.of(key, 'zset'),
    items: inOrder.map(([member]) => member),
    scores: inOrder.map(([, score]) => score),
  });
}

function remove(data: Data, key: string, gone: Member[]): number {
  replace(
    data,
    key,
    membersOf(data, key).filter(([member]) => !gone.some(([other]) => other === member)),
  );
  return gone.length;
}

function within(members: Member[], { min = -Infinity, max = Infinity, minOpen, maxOpen }: Bounds): Member[] {
  return members.filter(
    ([, score]) => (minOpen ? score > min : score >= min) && (maxOpen ? score < max : score <= max),
  );
}

function boundsOf({ min, max, minOpen, maxOpen }: Bounds): unknown[] {
  const bound = (value: number | undefined, isOpen: boolean | undefined, infinite: string): unknown =>
    value === undefined ? infinite : isOpen ? `(${value}` : value;
  return [bound(min, minOpen, '-inf'), bound(max, maxOpen, '+inf')];
}

function listed(members: Member[], withScores: boolean | undefined): string[] {
  return members.flatMap(([member, score]) => (withScores ? [member, String(score)] : member));
}

import { command, type Data, optional, range } from './command.js';

const SIDES = ['LEFT', 'RIGHT'] as const;
type Side = (typeof SIDES)[number];

export const LISTS = [
  ...SIDES.flatMap((side) => {
    const letter = side === 'LEFT' ? 'l' : 'r';
    return [
      command(`${letter}push`, { key: 'key', items: 'texts' }, (data, { key, items }) => push(data, key, side, items)),
      command(`${letter}pushx`, { key: 'key', items: 'texts' }, (data, { key, items }) =>
        itemsOf(data, key).length > 0 ? push(data, key, side, items) : 0,
      ),
      command(`${letter}pop`, { key: 'key', count: optional('int') }, (data, { key, count }) => {
        if (count === undefined) return pop(data, key, side, 1)[0] ?? null;
        data.must(count >= 0, 'the count is not negative');
        return itemsOf(data, key).length > 0 ? pop(data, key, side, count) : null;
      }),
    ];
  }),
  command('llen', { key: 'key' }, (data, { key }) => itemsOf(data, key).length),
  command('lindex', { key: 'key', index: 'int' }, (data, { key, index }) => itemsOf(data, key).at(index) ?? null),
  command('lrange', { key: 'key', start: 'int', stop: 'int' }, (data, { key, start, stop }) =>
    range(itemsOf(data, key), start, stop),
  ),
  command('lpos', { key: 'key', item: 'text' }, (data, { key, item }) => {
    const at = itemsOf(data, key).indexOf(item);
    return at < 0 ? null : at;
  }),
  command('lset', { key: 'key', index: 'int', item: 'text' }, (data, { key, index, item }) => {
    const items = itemsOf(data, key);
    data.must(items.length > 0, 'the key exists');
    data.must(items.at(index) !== undefined, 'the index is in the list');
    replace(data, key, items.with(index, item));
    return 'OK';
  }),
  command('lrem', { key: 'key', count: 'int', item: 'text' }, (data, { key, count, item }) => {
    const items = itemsOf(data, key);
    const places = [...items.keys()].filter((at) => items[at] === item);
    const gone = count === 0 ? places : count > 0 ? places.slice(0, count) : places.slice(count);
    replace(
      data,
      key,
      items.filter((_, at) => !gone.includes(at)),
    );
    return gone.length;
  }),
  command('ltrim', { key: 'key', start: 'int', stop: 'int' }, (data, { key, start, stop }) => {
    replace(data, key, range(itemsOf(data, key), start, stop));
    return 'OK';
  }),
  command(
    'linsert',
    { key: 'key', where: ['BEFORE', 'AFTER'], pivot: 'text', item: 'text' },
    (data, { key, where, pivot, item }) => {
      const items = itemsOf(data, key);
      const at = items.indexOf(pivot);
      if (at < 0) return items.length > 0 ? -1 : 0;
      replace(data, key, items.toSpliced(where === 'BEFORE' ? at : at + 1, 0, item));
      return items.length + 1;
    },
  ),
  command('rpoplpush', { key: 'key', to: 'key' }, (data, { key, to }) => move(data, key, to, 'RIGHT', 'LEFT')),
  command('lmove', { key: 'key', to: 'key', off: SIDES, onto: SIDES }, (data, { key, to, off, onto }) =>
    move(data, key, to, off, onto),
  ),
];

function itemsOf(data: Data, key: string): string[] {
  return data.of(key, 'list').items;
}

function replace(data: Data, key: string, items: string[]): void {
  data.put({ ...data.of(key, 'list'), items });
}

function push(data: Data, key: string, side: Side, added: string[]): number {
  const items = itemsOf(data, key);
  replace(data, key, side === 'LEFT' ? [...added.toReversed(), ...items] : [...items, ...added]);
  return items.length + added.length;
}

function pop(data: Data, key: string, side: Side, count: number): string[] {
  const fromThatSide = (items: string[]): string[] => (side === 'LEFT' ? items : items.toReversed());
  const items = fromThatSide(itemsOf(data, key));
  replace(data, key, fromThatSide(items.slice(count)));
  return items.slice(0, count);
}

function move(data: Data, key: string, to: string, off: Side, onto: Side): string | null {
  const source = data.of(key, 'list');
  if (source.items.length === 0) return null;
  itemsOf(data, to);
  const popped = pop(data, key, off, 1);
  push(data, to, onto, popped);
  // A list that is only rotated never ceases to be, so it keeps its time to live.
  if (key === to) data.put({ ...data.of(key, 'list'), hours: source.hours });
  return popped[0] as string;
}

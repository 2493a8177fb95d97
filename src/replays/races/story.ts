import type { Write } from '../../resources/write-control.js';
import { letterOf } from '../accounts/run-difference.js';
import { describeWrite } from '../watching.js';
import type { Turn } from './interleaving.js';
import type { Stagger } from './schedules.js';

const MOST_WRITES = 12;

/** What each act did in its turns, with the writes in the order in which they were made. */
export function tellSteered(turns: readonly Turn[], writes: readonly Write[], begun: number): string {
  const writeAt = (number: number): Write | undefined => writes.find((write) => write.number === number);
  const told = new Set<number>();
  const waiting = new Set<number>();
  const lines = turns.map(({ act, from, began: [after, last], end }) => {
    const isOwn = (number: number): boolean =>
      waiting.size === 0 || from === undefined || writeAt(number)?.session === writeAt(from)?.session;
    const made = [...(from ? [from] : []), ...range(after, last - (end === 'held' ? 1 : 0)).filter(isOwn)];
    const done = end === 'blocked' ? made.slice(0, -1) : made;
    for (const number of end === 'held' ? [...done, last] : done) told.add(number);
    if (end !== 'ended' && end !== 'held') waiting.add(act);
    const wrote = done.length > 0 ? `, wrote (${list(done.map(writeAt))})` : '';
    const ending = {
      ended: 'and ended',
      held: `and was held just before a write (${describeWrite(writeAt(last))})`,
      blocked: 'and had to wait for a lock',
      stalled: 'and seemed to wait for another',
      'let go': 'and was left to run',
    }[end];
    return `${letterOf(act)} ${from ? 'went on' : 'started'}${wrote} ${ending}.`;
  });
  const rest = range(0, begun).filter((number) => !told.has(number));
  if (waiting.size > 0) {
    const who = [...waiting].sort().map(letterOf).join(' and ');
    lines.push(`${who} went on${rest.length > 0 ? `, wrote (${list(rest.map(writeAt))})` : ''} and ended.`);
  }
  return numbered(lines);
}

export function tellStaggered({ starts }: Stagger, ended: readonly number[], writes: readonly Write[]): string {
  const started = starts.map(({ act, pause: { unit, length } }, index) => {
    const when = length === 0 ? 'at once' : unit === 'ms' ? `${Math.ceil(length)} ms later` : 'a moment later';
    return index === 0 ? `${letterOf(act)} started` : `${letterOf(act)} ${when}`;
  });
  return numbered([
    `${started.join(', and ')}.`,
    ...(writes.length > 0 ? [`Between them they wrote (${list(writes)}).`] : []),
    `They ended in this order: ${ended.map(letterOf).join(', ')}.`,
  ]);
}

function list(writes: readonly (Write | undefined)[]): string {
  const more = writes.length > MOST_WRITES ? [`and ${writes.length - MOST_WRITES} more`] : [];
  return [...writes.slice(0, MOST_WRITES).map(describeWrite), ...more].join(', ');
}

function range(after: number, last: number): number[] {
  return Array.from({ length: Math.max(0, last - after) }, (_, index) => after + index + 1);
}

function numbered(lines: readonly string[]): string {
  return lines.map((line, index) => `  ${index + 1}. ${line}`).join('\n');
}

import { counted } from '../../failures/wording.js';
import type { Write } from '../../resources/write-control.js';
import type { Ending } from '../accounts/account.js';
import { letterOf } from '../accounts/run-difference.js';
import { describeWrite } from '../watching.js';
import type { Turn } from './interleaving.js';
import type { Stagger } from './schedules.js';

const MOST_WRITES = 12;
const OUTCOMES = { accepted: 'was accepted', refused: 'was refused', failed: 'failed' };

/** What each act did in its turns, with the writes in the order in which they were made. */
export function tellSteered(
  turns: readonly Turn[],
  writes: readonly Write[],
  begun: number,
  endings: readonly Ending[],
): string {
  const writeAt = (number: number): Write | undefined => writes.find((write) => write.number === number);
  const outcomeOf = (act: number): string => OUTCOMES[(endings[act] as Ending).kind];
  const told = new Set<number>();
  const waiting = new Set<number>();
  const lines = turns.map(({ act, from, began: [after, last], end }) => {
    const isOwn = (number: number): boolean =>
      waiting.size === 0 || from === undefined || writeAt(number)?.session === writeAt(from)?.session;
    const made = [...(from ? [from] : []), ...range(after, last - (end === 'held' ? 1 : 0)).filter(isOwn)];
    const done = end === 'blocked' ? made.slice(0, -1) : made;
    for (const number of end === 'held' ? [...done, last] : done) told.add(number);
    if (end !== 'ended' && end !== 'held') waiting.add(act);
    const next = writeAt(last);
    const ending = {
      ended: outcomeOf(act),
      held: `was held just before it could ${next ? describeWrite(next) : 'write'}`,
      blocked: 'had to wait for a lock',
      stalled: 'seemed to wait for another',
      'let go': 'was left to run',
    }[end];
    return sentence([`${letterOf(act)} ${from ? 'went on' : 'started'}`, ...deeds(done.map(writeAt)), ending]);
  });
  const rest = deeds(
    range(0, begun)
      .filter((number) => !told.has(number))
      .map(writeAt),
  );
  const late = [...waiting].sort();
  const outcomes = late.map((act) => (late.length > 1 ? `${letterOf(act)} ${outcomeOf(act)}` : outcomeOf(act)));
  if (late.length > 0) lines.push(sentence([`${late.map(letterOf).join(' and ')} went on`, ...rest, ...outcomes]));
  return numbered(lines);
}

export function tellStaggered({ starts }: Stagger, ended: readonly number[], writes: readonly Write[]): string {
  const started = starts.map(({ act, pause: { unit, length } }, index) => {
    const when = length === 0 ? 'at once' : unit === 'ms' ? `${Math.ceil(length)} ms later` : 'a moment later';
    return index === 0 ? `${letterOf(act)} started` : `${letterOf(act)} ${when}`;
  });
  return numbered([
    sentence(started),
    ...(writes.length > 0 ? [`Between them they ${sentence(deeds(writes))}`] : []),
    `They ended in this order: ${ended.map(letterOf).join(', ')}.`,
  ]);
}

/** A write that was rolled back has left no record of its table. */
function deeds(writes: readonly (Write | undefined)[]): string[] {
  const shown = writes.slice(0, MOST_WRITES);
  const told = shown.flatMap((write, index) => {
    if (write) return describeWrite(write, 'past');
    return index > 0 && !shown[index - 1] ? [] : 'wrote something that was rolled back';
  });
  return writes.length > MOST_WRITES ? [...told, `made ${counted(writes.length - MOST_WRITES, 'more write')}`] : told;
}

function sentence(parts: readonly string[]): string {
  return `${[parts.slice(0, -1).join(', '), parts.at(-1)].filter(Boolean).join(', and ')}.`;
}

function range(after: number, last: number): number[] {
  return Array.from({ length: Math.max(0, last - after) }, (_, index) => after + index + 1);
}

function numbered(lines: readonly string[]): string {
  return lines.map((line, index) => `  ${index + 1}. ${line}`).join('\n');
}

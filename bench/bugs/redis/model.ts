import { type Command, Data, REFUSED, type Store, UNMODELLED } from './command.js';
import { HASHES } from './hashes.js';
import { KEYS } from './keys.js';
import { LISTS } from './lists.js';
import { SETS } from './sets.js';
import { SORTED_SETS } from './sorted-sets.js';
import { STRINGS } from './strings.js';

export const COMMANDS: Command[] = [...STRINGS, ...KEYS, ...LISTS, ...SETS, ...HASHES, ...SORTED_SETS];

export type Values = Record<string, unknown>;

export interface Prediction {
  outcome: 'answered' | 'refused' | 'unmodelled';
  reply?: unknown;
  changes: Data['changes'];
}

/** What Redis would do. `onRule` hears of each condition under which it answers with no error. */
export function predict(
  { model }: Command,
  values: Values,
  store: Store,
  { onRule, reply }: { onRule?: (holds: boolean, name: string) => void; reply?: unknown } = {},
): Prediction {
  const data = new Data(store, onRule);
  try {
    return { outcome: 'answered', reply: model(data, values, reply), changes: data.changes };
  } catch (error) {
    if (error !== REFUSED && error !== UNMODELLED) throw error;
    return { outcome: error === REFUSED ? 'refused' : 'unmodelled', changes: new Map() };
  }
}

export function argumentsOf({ send, parameters }: Command, values: Values): unknown[] {
  return send?.(values) ?? Object.keys(parameters).flatMap((name) => [values[name] ?? []].flat(2));
}

export function tidied({ tidy }: Command, reply: unknown, before: Store, values: Values): unknown {
  try {
    return tidy ? tidy(reply as never, new Data(before), values) : reply;
  } catch {
    // It has another shape than the reference gives, which the comparison will show.
    return reply;
  }
}

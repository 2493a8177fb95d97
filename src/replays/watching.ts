import { broken } from '../resources/broken.js';
import type { Write, WriteControl, WriteWatch } from '../resources/write-control.js';

/** Watches a database's writes for as long as `work` takes, and no longer on any path. */
export async function watching<T>(control: WriteControl, work: (watch: WriteWatch) => Promise<T>): Promise<T> {
  const watch = await control.watch().catch((error: unknown) => {
    throw broken('Postgres', 'could not watch its writes', error);
  });
  let result: T;
  try {
    result = await work(watch);
  } catch (error) {
    await watch.end().catch(() => undefined);
    throw error;
  }
  await watch.end();
  return result;
}

export function watchingAll<T>(
  controls: readonly WriteControl[],
  work: (watches: WriteWatch[]) => Promise<T>,
): Promise<T> {
  const [first, ...others] = controls;
  if (!first) return work([]);
  return watching(first, (watch) => watchingAll(others, (watches) => work([watch, ...watches])));
}

const VERBS: Record<Write['operation'], { present: string; past: string }> = {
  insert: { present: 'add to', past: 'added to' },
  update: { present: 'change', past: 'changed' },
  delete: { present: 'remove from', past: 'removed from' },
  truncate: { present: 'empty', past: 'emptied' },
};

/** Such as `add to "accounts"`. */
export function describeWrite({ operation, table }: Write, tense: 'present' | 'past' = 'present'): string {
  return `${VERBS[operation][tense]} "${table}"`;
}

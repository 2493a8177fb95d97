/**
 * How a database lets its writes be counted, held back and failed. A write is one statement of the application's that
 * inserts, updates, deletes or truncates. It counts once, whatever triggers and cascades it sets off, and even if it
 * touches no row or is rolled back.
 */
export interface WriteControl {
  /** Whether all connections share one session, so that no two transactions can overlap. `hold` is then never called. */
  readonly isSingleSession: boolean;
  /** Starts numbering the writes of all sessions, from 1. There is one watch at a time. */
  watch(): Promise<WriteWatch>;
  /** Moves each of the application's sequences on, each by a different amount, which shows what values come from them. */
  skipSequences(): Promise<void>;
}

export interface WriteWatch {
  /** Makes this write, which has not begun, wait before it touches or locks any row. Several may be held. */
  hold(number: number): Promise<void>;
  release(number: number): Promise<void>;
  /** Makes this write, which has not begun, fail with an ordinary error that no driver retries. Later ones work. */
  fail(number: number): Promise<void>;
  /** Asked every millisecond or so while acts run. It never waits for the application's locks. */
  progress(): Promise<WriteProgress>;
  /** In order. Asked once the acts are over. One that was rolled back may be missing. */
  writes(): Promise<Write[]>;
  /** Releases what is held, and leaves nothing that counts, holds or fails a write. It may be called twice. */
  end(): Promise<void>;
}

export interface WriteProgress {
  /** How many writes have begun, held ones included. */
  begun: number;
  /** The numbers of the writes that are now waiting to be released. */
  held: number[];
  /** How many sessions of this database wait for a lock of the application's, as against a hold. */
  blocked: number;
}

export interface Write {
  number: number;
  /** As a user would write it: without quotes, and without the schema if that is `public`. */
  table: string;
  operation: 'insert' | 'update' | 'delete' | 'truncate';
  /** The database session that made it. */
  session: number;
}

/** A resource whose writes can be controlled. The property is read only while it is connected. */
export interface WithWriteControl {
  readonly writeControl: WriteControl;
}

export function writeControlsOf(resources: readonly object[]): WriteControl[] {
  return resources.flatMap((resource) => (resource as Partial<WithWriteControl>).writeControl ?? []);
}

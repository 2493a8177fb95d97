import type { DependencyContainer } from 'tsyringe';

/**
 * Something started for the run and reset between cases. `start` and `stop` run once, in the main process.
 * The others run in each worker, and get what `start` returned, which must survive `JSON.stringify`.
 */
export interface Resource<Shared = unknown> {
  readonly name: string;
  /** `signal` is aborted if the run is interrupted. */
  start?(context: { signal: AbortSignal }): Shared | Promise<Shared>;
  /** Before a worker's first case. `worker` counts from 0 among `workers` parallel ones: keep their data apart by it. */
  connect?(shared: Shared, context: { worker: number; workers: number }): unknown;
  /** Before each case. */
  reset?(shared: Shared): unknown;
  health?: Health<Shared>;
  /** After a worker's last case. It doesn't run in a worker that died, so leave removal to `stop`. */
  disconnect?(shared: Shared): unknown;
  /** Also runs after a `start` that failed or was interrupted. */
  stop?(): unknown;
}

/** Asked before the first case, and again whenever a step fails. */
export interface Health<Shared = unknown> {
  /** Throws, or returns `false`, if the resource is not well. */
  check(shared: Shared): unknown;
  /** Milliseconds. Default: 5000. */
  timeout?: number;
  /** A critical failure stops the run. Any other is reported as degraded, and the run goes on. Default: true. */
  critical?: boolean;
  /** What to do about a failure, for the message. */
  fix?: string;
}

/** What the library's own resources can do besides. */
export interface CaseHooks {
  openCase?(container: DependencyContainer): void;
  closeCase?(): unknown;
  /** Takes the present state as the one that `unclaimedChanges` compares with. */
  markUnchanged?(): Promise<void>;
  unclaimedChanges?(): Promise<string | undefined>;
  /** Hands over, and forgets, what was recorded since the last call. */
  takeEvidence?(): Evidence | Evidence[] | undefined;
  /** The address of a system that the run doesn't own. */
  readonly outsideUrl?: string | undefined;
  /** Its `env` option: the variables that hold its address while the user's files load. */
  readonly variables?: AddressVariables | undefined;
  readonly standsIn?: StandsIn | undefined;
  /** Before each case's resets, when all are connected: starts the worker's own process if it isn't running. It keeps its own time limit. */
  launch?(connected: readonly FullResource[]): Promise<void>;
  /** What the users see just now. Asked when a step has failed. */
  takePictures?(): Promise<Picture[]>;
}

/** The kind of address that a resource takes the place of, and the server that it was told to use, if any. */
export interface StandsIn {
  protocols: readonly string[];
  server?: string | undefined;
}

export interface Picture {
  caption: string;
  png: Uint8Array;
}

export interface AddressVariables {
  names: readonly string[];
  /** This worker's address, once it is connected. */
  url(): string;
  /** An address that reaches nothing, for where nothing is started. */
  nowhere: string;
}

export interface Evidence {
  title: string;
  /** Rendered only if the step failed. */
  entries: (() => string)[];
}

export type FullResource<Shared = unknown> = Resource<Shared> & CaseHooks;

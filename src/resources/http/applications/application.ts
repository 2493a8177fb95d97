import type { FullResource } from '../../resource.js';

/** Asks the health route, or else for any answer at all. It throws if the application isn't well. */
export type AskHealth = () => Promise<void>;

/** One of the ways in which `http()` comes by an application. Its hooks are called from the host's own. */
export interface Application extends Pick<FullResource, 'name' | 'outsideUrl' | 'launch' | 'openCase' | 'closeCase'> {
  /** Gives this worker's base URL. */
  connect(): string | Promise<string>;
  /** Throws if the environment is broken. */
  check(): Promise<void>;
  /** A request waits for this before it fails, so that a better explanation can come first. */
  afterNoAnswer?(): Promise<void>;
  disconnect?(): unknown;
  /** What to do if it isn't healthy. */
  readonly fix?: string;
}

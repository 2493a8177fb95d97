import type { FullResource } from '../../resource.js';

/** One of the ways in which `http()` comes by an application. Its hooks are called from the host's own. */
export interface Application extends Pick<FullResource, 'name' | 'outsideUrl' | 'openCase' | 'closeCase'> {
  /** Gives this worker's base URL. */
  connect(): string | Promise<string>;
  /** Whether a health check has anything to ask just now. */
  canBeAsked(): boolean;
  disconnect?(): unknown;
  /** What to do if it isn't healthy. */
  readonly fix?: string;
}

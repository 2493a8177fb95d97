import type { DependencyContainer } from 'tsyringe';
import { TestMistake } from '../../failures/failure.js';
import { refuseUnknownOptions } from '../../failures/unknown-options.js';
import type { Health } from '../resource.js';
import type { FetchHandler, RequestHandler } from './applications/fetch-handler.js';

export interface HttpOptions {
  /** Builds the application's Node request handler from the case's container. */
  handler?(container: DependencyContainer): RequestHandler | Promise<RequestHandler>;
  /** Builds a Fetch-style handler, such as Hono's `app.fetch`, in place of `handler`. It is served at `origin`. */
  fetch?(container: DependencyContainer, origin: string): FetchHandler | Promise<FetchHandler>;
  /** An application that runs elsewhere, in place of `handler`. Nothing resets it. */
  baseUrl?: string;
  /** Sent with every request. A function is given the application's origin. */
  headers?: Record<string, string> | ((origin: string) => Record<string, string>);
  /** A route that answers with a status below 400 when all is well. Without it, a base URL need only answer. */
  health?: { path: string } & Omit<Health, 'check'>;
}

const APPLICATIONS = ['handler', 'fetch', 'baseUrl'] as const;

export function checkHttpOptions(options: HttpOptions): void {
  refuseUnknownOptions('http()', options, [...APPLICATIONS, 'headers', 'health']);
  refuseUnknownOptions('The health of http()', options.health, ['path', 'timeout', 'critical', 'fix']);
  const given = APPLICATIONS.filter((name) => options[name]);
  if (given.length !== 1)
    throw new TestMistake(
      `http() needs exactly one of ${APPLICATIONS.join(', ')}, and has ${given.join(' and ') || 'none'}.`,
    );
}

import { setMaxListeners } from 'node:events';
import type { CookieJar } from 'tough-cookie';
import type { DependencyContainer, InjectionToken } from 'tsyringe';
import { TestMistake } from '../../failures/failure.js';
import { EvidenceRecorder } from '../evidence.js';
import { whenReady } from '../not-ready.js';
import { needPackages } from '../optional-packages.js';
import type { FullResource, Health, Resource } from '../resource.js';
import { HttpClient } from './client.js';
import { LoopbackServer, type RequestHandler } from './loopback-server.js';
import { UserClient } from './user-client.js';

export interface HttpOptions {
  /** Builds the application's Node request handler from the case's container. */
  handler?(container: DependencyContainer): RequestHandler | Promise<RequestHandler>;
  /** An application that runs elsewhere, in place of `handler`. Nothing resets it. */
  baseUrl?: string;
  /** A route that answers with a status below 400 when all is well. Without it, a base URL need only answer. */
  health?: { path: string } & Omit<Health, 'check'>;
}

export interface HttpHost extends Resource {
  readonly url: string;
  /** The running case's client. With one host, inject `HttpClient` instead. */
  readonly client: HttpClient;
}

/** Serves the application on a free loopback port, or points at one that runs elsewhere. */
export function http({ handler, baseUrl, health }: HttpOptions): HttpHost {
  if (!handler === !baseUrl) throw new TestMistake('http() needs either a handler or a baseUrl, and not both.');
  if (baseUrl && !(/^https?:\/\//.test(baseUrl) && URL.canParse(baseUrl)))
    throw new TestMistake('The baseUrl of http() must be an http:// or https:// URL.');
  const name = baseUrl ? `The application at ${new URL(baseUrl).origin}` : 'The application';
  const recorder = new EvidenceRecorder('HTTP exchanges:');
  const server = handler && new LoopbackServer();
  let connected: { url: string; newJar(): CookieJar } | undefined;
  let running: { client: HttpClient; end: AbortController } | undefined;

  function newClient(ended: AbortSignal, exchanges: EvidenceRecorder): HttpClient {
    const { url, newJar } = whenReady(connected, name);
    return new UserClient({ baseUrl: url, recorder: exchanges, newJar, ended, users: new Map() });
  }

  const resource: FullResource & HttpHost = {
    name,
    outsideUrl: baseUrl && new URL(baseUrl).origin,
    start: () => needPackages('tough-cookie'),
    async connect() {
      const cookies = await import('tough-cookie');
      connected = { url: baseUrl ?? ((await server?.listen()) as string), newJar: () => new cookies.CookieJar() };
    },
    openCase(container) {
      const end = new AbortController();
      setMaxListeners(0, end.signal);
      running = { client: newClient(end.signal, recorder), end };
      server?.serve(() => handler?.(container) as RequestHandler);
      const token = HttpClient as unknown as InjectionToken<HttpClient>;
      if (container.isRegistered(token)) container.register(token, { useFactory: severalHosts });
      else container.register(token, { useValue: running.client });
    },
    closeCase() {
      running?.end.abort(new Error('the case has ended'));
      running = undefined;
      server?.serve(undefined);
    },
    health: {
      fix: baseUrl && 'Start the application, or correct the baseUrl.',
      ...health,
      async check() {
        // A handler exists only while a case runs.
        if (server && !(running && health)) return;
        const path = health?.path ?? '/';
        const { status } = await newClient(AbortSignal.timeout(health?.timeout ?? 5000), new EvidenceRecorder('')).get(
          path,
        );
        if (health && status >= 400) throw new Error(`GET ${path} answered ${status}.`);
      },
    },
    disconnect: () => server?.close(),
    takeEvidence: () => recorder.take(),
    get url() {
      return whenReady(connected, name).url;
    },
    get client() {
      return whenReady(running, name).client;
    },
  };
  return resource;
}

function severalHosts(): never {
  throw new TestMistake(
    "There are several http() hosts, so HttpClient could mean any of them. Register each host's client under a token of your own.",
  );
}

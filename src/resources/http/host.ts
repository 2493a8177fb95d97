import type { InjectionToken } from 'tsyringe';
import { TestMistake } from '../../failures/failure.js';
import { isSecretName, rememberRunSecret } from '../../failures/secrets.js';
import { answerWithin } from '../../platform/time-limit.js';
import { EvidenceRecorder } from '../evidence.js';
import { whenReady } from '../not-ready.js';
import { needPackages } from '../optional-packages.js';
import type { FullResource, Resource } from '../resource.js';
import type { Application } from './applications/application.js';
import { applicationAt } from './applications/elsewhere.js';
import { InProcessApplication } from './applications/in-process.js';
import { HttpClient } from './client/client.js';
import { credentialIn } from './client/exchange.js';
import { UserClient } from './client/user-client.js';
import { Site, Visit } from './client/visit.js';
import { checkHttpOptions, type HttpOptions } from './options.js';

export interface HttpHost extends Resource {
  readonly url: string;
  /** The running case's client. With one host, inject `HttpClient` instead. */
  readonly client: HttpClient;
}

/** Serves the application on a free loopback port, or points at one that runs elsewhere. */
export function http(options: HttpOptions): HttpHost {
  checkHttpOptions(options);
  const { baseUrl, headers, health } = options;
  const application: Application = baseUrl ? applicationAt(baseUrl) : new InProcessApplication(options);
  const { name } = application;
  const recorder = new EvidenceRecorder('HTTP exchanges:');
  let site: Site | undefined;
  let running: { client: HttpClient; visit: Visit } | undefined;

  const resource: FullResource & HttpHost = {
    name,
    outsideUrl: application.outsideUrl,
    start: () => needPackages('tough-cookie'),
    async connect() {
      const { CookieJar } = await import('tough-cookie');
      const url = await application.connect();
      site = new Site(
        url,
        typeof headers === 'function' ? headers(new URL(url).origin) : headers,
        () => new CookieJar(),
      );
      for (const [header, value] of Object.entries(site.headers))
        if (isSecretName(header)) rememberRunSecret(credentialIn(value));
    },
    openCase(container) {
      const visit = new Visit(whenReady(site, name), (describe) => recorder.record(describe));
      running = { client: new UserClient(visit), visit };
      application.openCase?.(container);
      const token = HttpClient as unknown as InjectionToken<HttpClient>;
      if (container.isRegistered(token)) container.register(token, { useFactory: severalHosts });
      else container.register(token, { useValue: running.client });
    },
    closeCase() {
      running?.visit.end('the case has ended');
      running = undefined;
      return application.closeCase?.();
    },
    health: {
      fix: application.fix,
      ...health,
      check: () => (application.canBeAsked() ? askHealth(whenReady(site, name), health) : undefined),
    },
    disconnect() {
      site?.connections.close();
      return application.disconnect?.();
    },
    takeEvidence: () => recorder.take(),
    get url() {
      return whenReady(site, name).url;
    },
    get client() {
      return whenReady(running, name).client;
    },
  };
  return resource;
}

async function askHealth(site: Site, health: HttpOptions['health']): Promise<void> {
  const path = health?.path ?? '/';
  const visit = new Visit(site, () => undefined);
  try {
    const { status } = await answerWithin(health?.timeout ?? 5000, () => new UserClient(visit).get(path));
    if (health && status >= 400) throw new Error(`GET ${path} answered ${status}.`);
  } finally {
    visit.end('the health check has ended');
  }
}

function severalHosts(): never {
  throw new TestMistake(
    "There are several http() hosts, so HttpClient could mean any of them. Register each host's client under a token of your own.",
  );
}

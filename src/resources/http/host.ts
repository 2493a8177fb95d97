import type { InjectionToken } from 'tsyringe';
import { TestMistake } from '../../failures/failure.js';
import { isSecretName, rememberRunSecret } from '../../failures/secrets.js';
import { answerWithin } from '../../platform/time-limit.js';
import { EvidenceRecorder } from '../evidence.js';
import { whenReady } from '../not-ready.js';
import { needPackages } from '../optional-packages.js';
import type { FullResource, Resource } from '../resource.js';
import type { Application } from './applications/application.js';
import { CommandApplication } from './applications/command/command.js';
import { applicationAt } from './applications/elsewhere.js';
import { InProcessApplication } from './applications/in-process.js';
import { HttpClient } from './client/client.js';
import { credentialIn } from './client/exchange.js';
import { UserClient } from './client/user-client.js';
import { Site, Visit } from './client/visit.js';
import { checkHttpOptions, type HttpOptions } from './options.js';

const HEALTH_LIMIT = 5000;
/** `.invalid` is reserved, so that no name in it ever resolves. */
const NOWHERE = 'http://nowhere.invalid';

export interface HttpHost extends Resource {
  readonly url: string;
  /** The running case's client. With one host, inject `HttpClient` instead. */
  readonly client: HttpClient;
}

/** Serves or starts the application on a free loopback port, or points at one that runs elsewhere. */
export function http(options: HttpOptions): HttpHost {
  checkHttpOptions(options);
  const { baseUrl, command, headers, health } = options;
  const output = new EvidenceRecorder("The application's output:");
  const ask = (): Promise<void> => askHealth(whenReady(site, name), health);
  const application: Application = command
    ? new CommandApplication({ ...options, command }, ask, (describe) => output.record(describe))
    : baseUrl
      ? applicationAt(baseUrl, ask)
      : new InProcessApplication(options, ask);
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
    launch: application.launch?.bind(application),
    openCase(container) {
      const visit = new Visit(
        whenReady(site, name),
        (describe) => recorder.record(describe),
        () => application.afterNoAnswer?.(),
      );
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
      // The request has the limit itself, and what comes of missing it is the application's to say.
      timeout: 2 * (health?.timeout ?? HEALTH_LIMIT),
      check: () => application.check(),
    },
    disconnect() {
      site?.connections.close();
      return application.disconnect?.();
    },
    takeEvidence: () => [recorder.take(), output.take()].filter((evidence) => evidence !== undefined),
    get url() {
      return whenReady(site?.url, name, NOWHERE);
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
    const { status } = await answerWithin(health?.timeout ?? HEALTH_LIMIT, () => new UserClient(visit).get(path));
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

import type { CookieJar } from 'tough-cookie';
import { messageOf, TestMistake } from '../../failures/failure.js';
import { isSecretName, MASK, rememberSecret } from '../../failures/secrets.js';
import { type EvidenceRecorder, maskedJson } from '../evidence.js';
import { HttpClient, type HttpResponse, type RequestOptions } from './client.js';

/** What the clients of one case share. */
export interface Visit {
  baseUrl: string;
  recorder: EvidenceRecorder;
  newJar(): CookieJar;
  /** Aborted when the case ends, so that no request reaches the next one. */
  ended: AbortSignal;
  users: Map<string, HttpClient>;
}

export class UserClient extends HttpClient {
  readonly #visit: Visit;
  readonly #user: string | undefined;
  #identity: Record<string, string> | undefined;
  #jar: CookieJar | undefined;

  constructor(visit: Visit, user?: string) {
    super();
    this.#visit = visit;
    this.#user = user;
  }

  get isSignedIn(): boolean {
    return this.#identity !== undefined;
  }

  as(user: string): HttpClient {
    const client = this.#visit.users.get(user) ?? new UserClient(this.#visit, user);
    this.#visit.users.set(user, client);
    return client;
  }

  signIn(identity: string | Record<string, string>): void {
    for (const secret of typeof identity === 'string' ? [identity] : Object.values(identity)) rememberSecret(secret);
    this.#identity = typeof identity === 'string' ? { authorization: `Bearer ${identity}` } : { ...identity };
  }

  signOut(): void {
    this.#identity = undefined;
    this.#jar = undefined;
  }

  async request(method: string, path: string, options: RequestOptions = {}): Promise<HttpResponse> {
    const { recorder, ended } = this.#visit;
    const { url, headers } = this.#address(path, options);
    const body = options.json === undefined ? options.body : JSON.stringify(options.json);
    const signal = options.signal ? AbortSignal.any([ended, options.signal]) : ended;

    let outcome = (): string => '← no answer yet';
    const identity = Object.keys(this.#identity ?? {}).map((name) => name.toLowerCase());
    recorder.record(() =>
      [
        `→ ${method} ${url.pathname}${url.search}${this.#user ? `  as ${this.#user}` : ''}`,
        ...details(headers, body, identity),
        outcome(),
      ].join('\n'),
    );
    try {
      const response = await fetch(url, {
        method,
        headers,
        body: body as RequestInit['body'],
        signal,
        redirect: 'manual',
      });
      const text = await response.text();
      outcome = () =>
        [`← ${response.status} ${response.statusText}`, ...details(response.headers, text, [])].join('\n');
      for (const header of response.headers.getSetCookie()) {
        this.#jar ??= this.#visit.newJar();
        rememberSecret(this.#jar.setCookieSync(header, url.href, { ignoreError: true })?.value);
      }
      return {
        status: response.status,
        ok: response.ok,
        headers: response.headers,
        text,
        json: () => parsed(text, `${method} ${url.pathname}`, response.status),
      };
    } catch (error) {
      const reason = messageOf((error as Error).cause ?? error);
      outcome = () => `← no answer: ${reason}`;
      throw new Error(`${method} ${url.origin}${url.pathname} got no answer: ${reason}`);
    }
  }

  #address(path: string, { query = {}, headers: given, json }: RequestOptions): { url: URL; headers: Headers } {
    const base = new URL(this.#visit.baseUrl);
    const prefix = base.pathname.replace(/\/$/, '');
    const url = new URL(URL.canParse(path) ? path : `${base.origin}${prefix}/${path.replace(/^\//, '')}`);
    if (url.origin !== base.origin)
      throw new TestMistake(
        `The client talks only to ${base.origin}, so that no token or cookie goes to ${url.origin}.`,
      );
    for (const [name, value] of Object.entries(query)) url.searchParams.append(name, String(value));

    const cookie = this.#jar?.getCookieStringSync(url.href);
    const headers = new Headers();
    const sources = [
      basicAuthorization(base),
      json === undefined ? {} : { 'content-type': 'application/json' },
      cookie ? { cookie } : {},
      this.#identity,
      given,
    ];
    for (const [name, value] of sources.flatMap((source) => Object.entries(source ?? {})))
      headers.set(name, value as string);
    return { url, headers };
  }
}

/** `fetch` refuses a URL with credentials in it. */
function basicAuthorization({ username, password }: URL): Record<string, string> {
  return username
    ? { authorization: `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')}` }
    : {};
}

const ROUTINE_HEADERS = new Set([
  'connection',
  'content-length',
  'content-type',
  'date',
  'keep-alive',
  'transfer-encoding',
]);

function details(headers: Headers, body: RequestOptions['body'], secretHeaders: readonly string[]): string[] {
  const lines = [...headers]
    .filter(([name]) => !ROUTINE_HEADERS.has(name))
    .map(([name, value]) => `${name}: ${isSecretName(name) || secretHeaders.includes(name) ? MASK : value}`);
  const text =
    typeof body === 'string'
      ? maskedJson(body)
      : body instanceof URLSearchParams
        ? body.toString()
        : body && '(a body that is not text)';
  return [...lines, ...(text ? [text] : [])].map((line) => `  ${line}`);
}

function parsed<T>(text: string, request: string, status: number): T {
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${request} answered ${status} with ${text ? 'a body that is not JSON' : 'no body'}.`);
  }
}

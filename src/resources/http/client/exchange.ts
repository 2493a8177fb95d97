import { isSecretName, MASK, rememberSecret } from '../../../failures/secrets.js';
import { maskedJson } from '../../evidence.js';
import type { RequestOptions } from './client.js';
import type { Answer } from './connections.js';
import { headerPairs } from './response.js';

/** One request and what came of it. It is put into words only if its step fails. */
export interface Exchange {
  method: string;
  path: string;
  user: string | undefined;
  headers: Record<string, string>;
  /** Headers that are secret whatever their names. */
  identity: Record<string, string> | undefined;
  body: RequestOptions['body'];
  /** The answer, or the reason that there is none. */
  outcome: Answer | string | undefined;
}

export function describeExchange({ method, path, user, headers, identity, body, outcome }: Exchange): string {
  // The answer, or the log, may say them again under no name.
  for (const fields of [new URLSearchParams(path.split('?')[1]), body instanceof URLSearchParams ? body : []])
    for (const [name, value] of fields) if (isSecretName(name)) rememberSecret(value);
  const sent = [
    `→ ${method} ${path}${user ? `  as ${user}` : ''}`,
    ...details(Object.entries(headers), body, identity),
  ];
  const received =
    typeof outcome === 'object'
      ? [`← ${outcome.status} ${outcome.statusText}`, ...details(headerPairs(outcome.rawHeaders), outcome.text)]
      : [outcome === undefined ? '← no answer yet' : `← no answer: ${outcome}`];
  return [...sent, ...received].join('\n');
}

/** A header's value, without a scheme such as `Bearer`. */
export function credentialIn(value: string): string {
  return /^[a-z]+ (\S+)$/i.exec(value)?.[1] ?? value;
}

const ROUTINE_HEADERS = new Set([
  'connection',
  'content-length',
  'content-type',
  'date',
  'keep-alive',
  'transfer-encoding',
]);

function details(headers: [string, string][], body: RequestOptions['body'], identity: object = {}): string[] {
  const lines = headers
    .filter(([name]) => !ROUTINE_HEADERS.has(name))
    .map(([name, value]) => {
      if (!isSecretName(name) && !Object.hasOwn(identity, name)) return `${name}: ${value}`;
      rememberSecret(credentialIn(value));
      return `${name}: ${MASK}`;
    });
  const text =
    typeof body === 'string'
      ? maskedJson(body)
      : body instanceof URLSearchParams
        ? body.toString()
        : body && '(a body that is not text)';
  return [...lines, ...(text ? [text] : [])].map((line) => `  ${line}`);
}

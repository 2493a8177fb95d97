import { rememberAnswers } from '../platform/remember-answers.js';

export const MASK = '***';

const SECRET_WORDS =
  'password|passwd|passphrase|pwd|secret|token|api[-_ ]?key|private[-_ ]?key|credentials?|authorization|cookie|session[-_ ]?id';
const SECRET_NAME = new RegExp(`(?:${SECRET_WORDS})(?:s|[-_ ]?(?:hash|key|confirmation|confirm|value))?$`, 'i');

const MAY_HAVE_SECRET = new RegExp(`://|Bearer|eyJ|${SECRET_WORDS}`, 'i');

const PATTERNS: [RegExp, string][] = [
  [/(:\/\/[^\s/:@"]{0,256}:)[^\s/"]{1,512}@/g, `$1${MASK}@`],
  [/(:\/\/)[^\s/:@"]{16,512}@/g, `$1${MASK}@`],
  [/\b(Bearer )[\w~+/.=-]{8,}/g, `$1${MASK}`],
  [/\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*/g, MASK],
  [new RegExp(`((?:${SECRET_WORDS})["']?\\s*:\\s*)(?:"(?:[^"\\\\]|\\\\.)*"|'[^']*')`, 'gi'), `$1"${MASK}"`],
  [new RegExp(`((?:${SECRET_WORDS})=)[^\\s&"';]+`, 'gi'), `$1${MASK}`],
  [/^(\s*(?:authorization|cookie|set-cookie): ).+$/gim, `$1${MASK}`],
];

// Shorter values would blank out ordinary words.
const SHORTEST_REMEMBERED = 6;
const remembered = new Set<string>();

export const isSecretName = rememberAnswers((name: string): boolean => SECRET_NAME.test(name));

/** Masks this value wherever it turns up in the current case, whatever stands around it. */
export function rememberSecret(value: unknown): void {
  if (typeof value === 'string' && value.length >= SHORTEST_REMEMBERED) remembered.add(value);
}

const rememberedForTheRun = new Set<string>();

/** As `rememberSecret`, until this process or thread ends. */
export function rememberRunSecret(value: unknown): void {
  if (typeof value === 'string' && value.length >= SHORTEST_REMEMBERED) rememberedForTheRun.add(value);
}

/** Remembers the password of a URL for the run. */
export function rememberUrlSecrets(url: string): void {
  const password = /:\/\/[^:/]*:(.*)@/.exec(url)?.[1];
  if (password && !/^(postgres|password)$/.test(password)) rememberRunSecret(password);
}

export function forgetSecrets(): void {
  remembered.clear();
}

export function mask(text: string): string {
  let masked = text;
  for (const secret of [...remembered, ...rememberedForTheRun]) masked = masked.replaceAll(secret, MASK);
  if (!MAY_HAVE_SECRET.test(masked)) return masked;
  for (const [pattern, replacement] of PATTERNS) masked = masked.replace(pattern, replacement);
  return masked;
}

/** A `JSON.stringify` replacer that masks secret fields at any depth. */
export function maskField(name: string, value: unknown): unknown {
  if (!isSecretName(name) || value === null || value === undefined) return value;
  rememberSecret(value);
  return MASK;
}

import type { Span } from './span.js';

const WORDS =
  'password|passwd|passphrase|pwd|secret|token|(?:api|private|access|signing|encryption)[-_ ]?key|credentials?|authorization|cookie|session[-_ ]?id';
const AGAIN = 'confirmation|confirm|repeat|again';
/** How a secret's name ends: `password`, `password2`, `password_confirmation`, `user[password][first]`. */
const NAME = String.raw`(?:${WORDS})(?:s|\d|[-_ ]?(?:hash|key|value|${AGAIN}))?\]?(?:\[(?:\d*|first|second|${AGAIN})\])?`;

export const SECRET_NAME = new RegExp(`${NAME}$`, 'i');

const ASSIGNED = String.raw`${NAME}["']?\s{0,40}(?::|=>?)\s{0,40}`;
const BARE = String.raw`[^\s&"';\\]`;

// Each has one group, which is the secret. To keep the time linear, a part that has no bound either can't fail once
// it has begun, or ends where the next try could begin.
const PATTERNS = [
  /:\/\/[^\s/:"[]{0,256}:([^\s/"]+)@/dg,
  // A password with a slash, told from a port and a path.
  /:\/\/[^\s/:"[]{0,256}:(?!\d+[/?#])([^\s"@/]{0,256}\/[^\s"@]{0,256})@/dg,
  /:\/\/([^\s/:@"]{16,})@/dg,
  /\bBearer ([\w~+/.=-]{8,})/dg,
  /\bauthorization["']?[:=] ?(?:basic|bearer|token) ([\w~+/.=-]+)/dgi,
  /(?<![\w-])(eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*)/dg,
  /-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----\s([\w\s+/=]+)/dg,
  /^[ \t<>]{0,80}(?:authorization|cookie|(?:[a-z]{1,20}-){1,5}(?:authorization|cookie|token|secret|api-?key)|api-key): (.+)/dgim,
  ...[
    String.raw`${ASSIGNED}"([^"\\\n]*(?:\\.[^"\\\n]*)*)`,
    String.raw`${ASSIGNED}'([^'\\\n]*(?:\\.[^'\\\n]*)*)`,
    String.raw`${ASSIGNED}\[\s{0,40}["']([^\]]*)["']`,
    String.raw`${NAME}=(?![>=]\s)((?:\\*${BARE}+)(?:\\+${BARE}+)*)`,
    String.raw`--[\w-]{0,40}(?:password|passwd|secret|token|api-key) ([^\s"'<-][^\s"']*)`,
    // A part of a form, a form's field in a page, and an XML element.
    String.raw`${NAME}"\r?\n\r?\n(.+)`,
    `${NAME}"[^<>]{0,100}? (?:value|content)="([^"]*)`,
    String.raw`<[\w:-]{0,40}${NAME}>([^<]*)</`,
  ].map((source) => new RegExp(source, 'dgi')),
];

const BASIC = /\bBasic ([A-Za-z\d+/]{8,}={0,2})/dg;

const MAY_HAVE_SECRET = new RegExp(`://|Bearer|Basic|eyJ|${WORDS}`, 'i');

/** Finds the secrets that can be told by their name or their shape. */
export function findByPattern(text: string, found: (span: Span) => void): void {
  if (!MAY_HAVE_SECRET.test(text)) return;
  for (const pattern of PATTERNS)
    for (const match of text.matchAll(pattern)) if (match[1]) found(match.indices?.[1] as Span);
  for (const match of text.matchAll(BASIC))
    if (isUserAndPassword(match[1] as string)) found(match.indices?.[1] as Span);
}

/** As against an ordinary word after "Basic". */
function isUserAndPassword(base64: string): boolean {
  const decoded = Buffer.from(base64, 'base64').toString();
  return decoded.includes(':') && !/[\p{Cc}\ufffd]/u.test(decoded);
}

import { withPlainDigits } from '../../values/kinds/digits.js';
import { INVISIBLE } from './keywords.js';

/** Anything that could stand between a step's text and its phrase. Most lines have none, and cost no look-up. */
const ODD = /[^ -~]| {2}|[.,;!*_`]$|[*_`]| :$/;

/** Pairing quotes can take time by the square of the length. A longer line stays undefined. */
const LONGEST_TIDIED = 2000;

const CLOSERS: Record<string, string> = {
  '"': '"',
  "'": "'",
  '“': '”“"',
  '”': '”"',
  '„': '“”"',
  '«': '»',
  '»': '«',
  '‘': "’'",
  '‚': '‘’',
  '「': '」',
  '＂': '＂',
};

type Tidying = (words: string, isLast: boolean) => string;

// In order of boldness. Each is tried on top of those before it, and none touches quoted text.
const TIDYINGS: Tidying[] = [
  (words) => words.replace(INVISIBLE, '').replace(/\s+/g, ' '),
  (words) => words.normalize('NFC'),
  (words) => words.replace(/[’‘ʼ]/g, "'"),
  (words) => words.replace(/[‐‑–—−]/g, '-').replaceAll('…', '...'),
  (words) => words.replace(/(?<![\p{L}\d*_`])[*_`]+|(?<![*_`])[*_`]+(?![\p{L}\d*_`])/gu, ''),
  (words) => words.replace(/\p{Nd}+/gu, withPlainDigits),
  (words, isLast) => (isLast ? words.replace(/ ?[:：]$/, ':').replace(/ ?[.,;!。]$/, '') : words),
];

/** The text as a known phrase has it, or undefined if no tidying makes it known. Known text is never changed. */
export function knownForm(text: string, isKnown: (text: string) => boolean): string | undefined {
  if (isKnown(text)) return text;
  if (text.length > LONGEST_TIDIED || !ODD.test(text)) return undefined;
  let parts = splitAtQuotes(text);
  for (const tidy of TIDYINGS) {
    parts = parts.map((part, index) => (index % 2 === 0 ? tidy(part, index === parts.length - 1) : part));
    const candidate = parts.join('').trim();
    if (candidate !== text && isKnown(candidate)) return candidate;
  }
  return undefined;
}

export function looksOdd(text: string): boolean {
  return ODD.test(text);
}

/** Words and quoted values by turns, the values now in straight quotes. */
function splitAtQuotes(text: string): string[] {
  const parts = [''];
  const unclosed = new Set<string>();
  for (let at = 0; at < text.length; at++) {
    const sign = text[at] as string;
    const isApostrophe = /['‘]/.test(sign) && /[\p{L}\d]/u.test(text[at - 1] ?? '');
    const opens = sign in CLOSERS && !isApostrophe && !unclosed.has(sign);
    const end = opens ? closingAt(text, at) : -1;
    if (end < 0) {
      if (opens) unclosed.add(sign);
      parts[parts.length - 1] += sign;
      continue;
    }
    const inner = text.slice(at + 1, end);
    const value = sign === '«' ? inner.replace(/^\s|\s$/g, '') : inner;
    parts.push(sign === "'" ? `'${value}'` : `"${value.replace(/(?<!\\)"/g, '\\"')}"`, '');
    at = end;
  }
  return parts;
}

function closingAt(text: string, opening: number): number {
  const sign = text[opening] as string;
  // Word may curl only one quote of a pair.
  for (const closer of sign === '"' ? '"”' : (CLOSERS[sign] as string)) {
    for (let at = text.indexOf(closer, opening + 1); at >= 0; at = text.indexOf(closer, at + 1)) {
      const isApostrophe = /['’]/.test(closer) && /[\p{L}\d]/u.test(text[at + 1] ?? '');
      if (text[at - 1] !== '\\' && !isApostrophe) return at;
    }
  }
  return -1;
}

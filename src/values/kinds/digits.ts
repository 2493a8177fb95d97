/** The zero of each script's digits that a supported locale may write. */
const ZEROS = '0٠۰߀०০੦૦୦௦౦೦൦๐໐༠၀០᠐᱐０';

/** Any script's digits, as the inside of a character class. */
export const DIGITS = Array.from(ZEROS, (zero) => `${zero}-${String.fromCharCode(zero.charCodeAt(0) + 9)}`).join('');

const DIRECTION_MARKS = /[\u061c\u200e\u200f]/g;

/** The text with 0 to 9 for any script's digits, and plain signs for full-width ones. */
export function withPlainDigits(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  return text
    .replace(DIRECTION_MARKS, '')
    .replace(/[＋－．，／：]/g, (sign) => sign.normalize('NFKC'))
    .replace(/\p{Nd}/gu, (digit) => {
      // Unicode keeps digits in whole runs of ten, from zero.
      const point = digit.codePointAt(0) as number;
      let start = point;
      while (/\p{Nd}/u.test(String.fromCodePoint(start - 1))) start--;
      return String((point - start) % 10);
    });
}

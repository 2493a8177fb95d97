import { escapeRegExp } from '../../failures/wording.js';
import { rememberAnswers } from '../../platform/remember-answers.js';
import { Unreadable } from '../locale.js';
import { withPlainDigits } from './digits.js';

export function readNumber(text: string, locale: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const plain = plainDigits(text, locale);
  const value = Number(plain);
  const heldDigits = significant(value.toExponential().replace(/e.*/, ''));
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER || heldDigits !== significant(plain)) {
    throw new Unreadable('is too large, or has too many digits, to be held exactly');
  }
  return value === 0 ? 0 : value;
}

export function readBigInt(text: string, locale: string): bigint {
  const plain = plainDigits(text, locale);
  if (plain.includes('.')) throw new Unreadable('is not a whole number');
  return BigInt(plain);
}

/** Text that `readNumber` reads back as the same value. */
export function writeNumber(value: number | bigint, locale: string): string {
  if (typeof value === 'bigint' || (Number.isSafeInteger(value) && !Object.is(value, -0))) return String(value);
  const plain = value.toLocaleString('en', { useGrouping: false, maximumSignificantDigits: 21 });
  return plain.replace('.', styleOf(locale).decimal);
}

interface Style {
  decimal: string;
  group: string;
  pattern: RegExp;
  example: string;
}

const styleOf = rememberAnswers((locale: string): Style => {
  const format = new Intl.NumberFormat(locale, { numberingSystem: 'latn' });
  const parts = format.formatToParts(123456789.5);
  const decimal = parts.find(({ type }) => type === 'decimal')?.value ?? '.';
  const group = parts.find(({ type }) => type === 'group')?.value ?? ',';
  const groupSize = parts.filter(({ type }) => type === 'integer').at(-2)?.value.length ?? 3;
  const separator = /[.,]/.test(group) ? `[\\s${group}]` : "[\\s'’]";
  const grouped = `[1-9]\\d{0,2}(?:${separator}\\d{${groupSize},3})*${separator}\\d{3}`;
  // Where a full stop has no other use it can only be a decimal point, unless three digits follow it.
  const point = group === '.' ? escapeRegExp(decimal) : `(?:${escapeRegExp(decimal)}|\\.(?!\\d{3}$))`;
  const pattern = new RegExp(`^([-+−–]?)(${grouped}|\\d*)(?:${point}(\\d+))?$`);
  return { decimal, group, pattern, example: format.format(12345.5) };
});

function plainDigits(text: string, locale: string): string {
  const { pattern, example, decimal, group } = styleOf(locale);
  const latin = withPlainDigits(text).replaceAll('٫', decimal).replaceAll('٬', group);
  const [, sign = '', whole = '', fraction] = pattern.exec(latin) ?? [];
  if (whole === '' && fraction === undefined) {
    throw new Unreadable(`is not a number as the locale "${locale}" writes them, such as ${example}`);
  }
  return `${sign && sign !== '+' ? '-' : ''}${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}`;
}

function significant(digits: string): string {
  const bare = digits.replace(/\D/g, '').replace(/^0+/, '');
  let end = bare.length;
  while (bare[end - 1] === '0') end--;
  return bare.slice(0, end);
}

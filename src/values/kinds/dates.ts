import { rememberAnswers } from '../../platform/remember-answers.js';
import { Unreadable } from '../locale.js';
import type { Notation } from '../notation.js';
import { withPlainDigits } from './digits.js';
import { readRelativeDay } from './relative-days.js';

type Day = [year: number, month: number, day: number];

const TIME =
  /(?:T|,?\s(?:at\s)?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s?([ap]m)?\s?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})\s?[-/.年년]\s?(\d\d?)\s?[-/.月월]\s?(\d\d?)[.日일]?$/;
const LONGEST_DATE = 80;

/** A date with no time is midnight UTC, and a time with no offset is UTC, whatever the machine's zone. */
export function readDate(written: string, notation: Notation): Date {
  if (written.length > LONGEST_DATE) throw notADate();
  const text = withPlainDigits(written);
  const time = TIME.exec(text);
  const dayText = text.slice(0, time?.index).trim();
  const relative = YEAR_FIRST.test(dayText) ? undefined : readRelativeDay(dayText, notation);
  const day = relative ?? readCalendarDay(dayText, notation.locale);
  return time ? new Date(day.getTime() + millisecondsOf(time)) : day;
}

/** ISO form, without the time where it is midnight UTC. */
export function writeDate(date: Date): string {
  return Number.isNaN(date.getTime()) ? 'Invalid Date' : date.toISOString().replace('T00:00:00.000Z', '');
}

function readCalendarDay(dayText: string, locale: string): Date {
  const [year, month, day] = readDay(dayText, locale);
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) {
    throw new Unreadable('is not a day in the calendar');
  }
  // Year-first dates have no weekday, and the Japanese signs for month and day are also two of its names.
  const weekday = YEAR_FIRST.test(dayText)
    ? []
    : wordsOf(dayText).map((word) => namesOf(locale).weekdays.get(word) ?? -1);
  const named = weekday.filter((index) => index >= 0);
  if (named.length > 0 && !named.includes(date.getUTCDay())) throw new Unreadable('names the wrong day of the week');
  return date;
}

function readDay(text: string, locale: string): Day {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return yearFirst.slice(1).map(Number) as Day;
  const [, first, separator, second, year] = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/.exec(text) ?? [];
  if (year === undefined) return readWrittenDay(text, locale);

  const { hasRegion, dayFirst, yearLast, usesDots } = numericStyleOf(locale);
  if (!yearLast || !(hasRegion || (usesDots && separator === '.'))) {
    throw new Unreadable(
      `doesn't say which number is the month. Write it as year-month-day or with the month's name, ` +
        'or set the "locale" option to one with a region, such as en-GB or en-US',
    );
  }
  return (dayFirst ? [year, second, first] : [year, first, second]).map(Number) as Day;
}

function readWrittenDay(text: string, locale: string): Day {
  const { months, weekdays, fillers } = namesOf(locale);
  const words = wordsOf(text).filter((word) => !fillers.has(word) && !weekdays.has(word));
  const numbers = text.match(/\d+/g) ?? [];
  const year = numbers.find(({ length }) => length === 4);
  const day = numbers.find(({ length }) => length <= 2);
  const month = months.get(words.join(' '));
  if (numbers.length !== 2 || !year || !day || !month) throw notADate();
  return [Number(year), month, Number(day)];
}

function millisecondsOf([, hour, minute, second = '0', fraction = '', half, zone = '']: RegExpExecArray): number {
  const clockHour = Number(hour);
  const [, sign, zoneHours = 0, zoneMinutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  if (
    clockHour > (half ? 12 : 23) ||
    Number(zoneHours) > 23 ||
    [minute, second, zoneMinutes].some((part) => Number(part) > 59)
  ) {
    throw new Unreadable('has a time that is not on the clock');
  }
  const hours = half ? (clockHour % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : clockHour;
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  // Digits beyond the millisecond are cut off, as a database's driver does to make a Date.
  return (
    ((hours * 60 + Number(minute) - offset) * 60 + Number(second)) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3))
  );
}

function notADate(): Unreadable {
  return new Unreadable('is not a date, such as 2026-04-03 or 3 April 2026');
}

function wordsOf(text: string): string[] {
  return (
    text
      .toLowerCase()
      .normalize('NFC')
      .match(/[\p{L}\p{M}]+/gu) ?? []
  );
}

const numericStyleOf = rememberAnswers((locale: string) => {
  const parts = new Intl.DateTimeFormat(locale, { calendar: 'gregory' }).formatToParts(0);
  const order = parts.map(({ type }) => type).filter((type) => type !== 'literal');
  return {
    hasRegion: new Intl.Locale(locale).region !== undefined,
    dayFirst: order[0] === 'day',
    yearLast: order[0] !== 'year',
    usesDots: parts[1]?.value.startsWith('.') === true,
  };
});

/** Month and weekday names in the locale and in English, as Intl writes them alone and inside a date. */
const namesOf = rememberAnswers((locale: string) => {
  const months = new Map<string, number>([['sept', 9]]);
  const weekdays = new Map<string, number>();
  const fillers = new Set(['st', 'nd', 'rd', 'th', 'of', 'the', 'er', 'º']);
  for (const language of ['en', locale]) {
    for (const width of ['short', 'long'] as const) {
      const inDate = { weekday: width, day: 'numeric', year: 'numeric' } as const;
      for (const rest of [{}, inDate]) {
        const format = new Intl.DateTimeFormat(language, {
          ...rest,
          month: width,
          timeZone: 'UTC',
          calendar: 'gregory',
        });
        for (let month = 1; month <= 12; month++) {
          // The first days of a year's months fall on all seven weekdays.
          const date = new Date(Date.UTC(2026, month - 1, 1));
          for (const { type, value } of format.formatToParts(date)) {
            const words = wordsOf(value);
            if (type === 'month' && words.length > 0) months.set(words.join(' '), month);
            if (type === 'weekday') weekdays.set(words[0] ?? '', date.getUTCDay());
            if (type === 'literal' || type === 'weekday') {
              for (const word of words.slice(type === 'weekday' ? 1 : 0)) fillers.add(word);
            }
          }
        }
      }
    }
  }
  for (const name of months.keys()) {
    weekdays.delete(name);
    fillers.delete(name);
  }
  return { months, weekdays, fillers };
});

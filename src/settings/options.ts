import { types } from 'node:util';
import { TestMistake } from '../failures/failure.js';
import { nearest, quoted } from '../failures/wording.js';
import { isLocale, localeOfLanguage } from '../values/locale.js';
import type { Notation } from '../values/notation.js';
import { showExactly } from '../values/show.js';
import { BUILT_IN, type BuiltInKey, type Wordings } from './options-wordings.js';

export interface ClaimsOptions {
  /** `'proto'` performs no act and starts no resource: it gives each case's plan. Default: `'run'`. */
  mode?: 'run' | 'proto';
  /** Notes lines that have no actor, and goes on. Such a case counts as skipped. Default: false. */
  ignoreMissingActors?: boolean;
  /** Whether a `Then` line that acts, or a `When` line that checks, warns or fails. Default: `'warn'`. */
  keywords?: 'warn' | 'strict';
  /** How numbers and dates are written, such as `'en-GB'`. Default: the feature file's language. */
  locale?: string;
  /** Seeds `random`. The environment variable `CLAIMS_SEED` overrides it. Default: 1. */
  seed?: number;
  /** Lets a run that executes no scenario pass. Default: false. */
  allowEmpty?: boolean;
  /** Refuses any case that has an actor without `static readOnly = true`. Default: false. */
  readOnly?: boolean;
  /** Which `system({ profile })` declarations apply. Default: the cucumber-js profiles given with `--profile`. */
  profile?: string;
  /** Files, or globs, whose resources are started and connected before any other file is imported. Default: none. */
  resources?: string | readonly string[];
  /** `'as-written'` reads feature files exactly as stock cucumber-js does, with no segments. Default: `'repaired'`. */
  files?: 'repaired' | 'as-written';
  /** More wordings of the built-in phrases, such as `{ refused: 'wird es abgelehnt' }`. Default: none. */
  phrases?: Wordings<BuiltInKey>;
  /** The text that means `null`, such as `'(none)'`. Default: none. */
  nullText?: string;
  /** The day from which `tomorrow` and `2 weeks ago` are counted: year-month-day, a Date or `'now'`. Default: none. */
  today?: string | Date;
}

export interface RunOptions
  extends Required<Omit<ClaimsOptions, 'locale' | 'profile' | 'resources' | 'nullText' | 'today'>> {
  locale: string | undefined;
  resources: string[];
  nullText: string | undefined;
  /** As year-month-day. `'now'` is settled once, so that every worker has the same day. */
  today: string | undefined;
  profiles: string[];
  /** Whether the profile was named in the options, so that one which nothing declares is a slip. */
  profileIsExplicit: boolean;
}

export type NotationOptions = Partial<Pick<RunOptions, 'locale' | 'nullText' | 'today'>>;

/** How values are written in a file of this language. */
export function notationOf({ locale, nullText, today }: NotationOptions, language = 'en'): Notation {
  return { locale: locale ?? localeOfLanguage(language), nullText, today };
}

type Rule = [allowed: string, accepts: (value: unknown) => boolean];

const yesOrNo: Rule = ['true or false', (value) => typeof value === 'boolean'];
const RULES: Record<keyof ClaimsOptions, Rule> = {
  mode: ["'run' or 'proto'", (value) => value === 'run' || value === 'proto'],
  ignoreMissingActors: yesOrNo,
  keywords: ["'warn' or 'strict'", (value) => value === 'warn' || value === 'strict'],
  locale: ["a locale such as 'en-GB'", (value) => typeof value === 'string' && isLocale(value)],
  seed: ['a whole number', Number.isSafeInteger],
  allowEmpty: yesOrNo,
  readOnly: yesOrNo,
  profile: ['a name', (value) => typeof value === 'string'],
  resources: ['a path or a glob, or a list of them', isTexts],
  files: ["'repaired' or 'as-written'", (value) => value === 'repaired' || value === 'as-written'],
  phrases: ['an object of wordings', (value) => isPlainObject(value)],
  nullText: ["a text such as '(none)'", (value) => typeof value === 'string' && value !== '' && value === value.trim()],
  today: ["a date such as '2026-04-03', or 'now'", (value) => dayOf(value) !== undefined],
};

export function resolveOptions(given: ClaimsOptions = {}, cucumberProfiles: string[] = []): RunOptions {
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(RULES, name)) {
      throw new TestMistake(
        `There is no claims option "${name}". Did you mean "${nearest(name, Object.keys(RULES))}"?`,
      );
    }
    const [allowed, accepts] = RULES[name as keyof ClaimsOptions];
    if (value !== undefined && !accepts(value)) {
      throw new TestMistake(`The claims option "${name}" must be ${allowed}, but is ${showExactly(value)}.`);
    }
  }
  const problem = wordingsProblem(given.phrases ?? {}, Object.keys(BUILT_IN));
  if (problem) throw new TestMistake(`The claims option "phrases" ${problem}`);
  return {
    resources: [given.resources ?? []].flat(),
    files: given.files ?? 'repaired',
    phrases: given.phrases ?? {},
    nullText: given.nullText,
    today: dayOf(given.today),
    mode: given.mode ?? 'run',
    ignoreMissingActors: given.ignoreMissingActors ?? false,
    keywords: given.keywords ?? 'warn',
    locale: given.locale,
    seed: seedFromEnvironment() ?? given.seed ?? 1,
    allowEmpty: given.allowEmpty ?? false,
    readOnly: given.readOnly ?? false,
    profiles: given.profile ? [given.profile] : cucumberProfiles.length > 0 ? cucumberProfiles : ['default'],
    profileIsExplicit: Boolean(given.profile),
  };
}

/** What is wrong with an object of wordings, as the end of a sentence. */
export function wordingsProblem(wordings: object, keys: readonly string[]): string | undefined {
  for (const [key, wording] of Object.entries(wordings)) {
    if (!keys.includes(key)) {
      return `has no key "${key}". Did you mean "${nearest(key, keys)}"?\nThe keys are: ${quoted(keys)}.`;
    }
    if (wording !== undefined && !isTexts(wording)) {
      return `needs a text or a list of texts for "${key}", but has ${showExactly(wording)}.`;
    }
  }
  return undefined;
}

function isTexts(value: unknown): boolean {
  return [value].flat().every((text) => typeof text === 'string' && text.trim() !== '');
}

function isPlainObject(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Days are UTC's, as everywhere in a feature file. A Date that has been through JSON is its ISO text. */
function dayOf(value: unknown): string | undefined {
  if (value === 'now') return dayOf(new Date());
  const text = types.isDate(value) ? value.toJSON() : value;
  const day = typeof text === 'string' ? /^(\d{4}-\d\d-\d\d)(?:T[\d:.]+Z)?$/.exec(text)?.[1] : undefined;
  return day && new Date(day).toJSON()?.startsWith(day) ? day : undefined;
}

function seedFromEnvironment(): number | undefined {
  const text = process.env.CLAIMS_SEED;
  if (!text) return undefined;
  if (!Number.isSafeInteger(Number(text)))
    throw new TestMistake(`CLAIMS_SEED must be a whole number, but is "${text}".`);
  return Number(text);
}

import { TestMistake } from '../failures/failure.js';
import { nearest } from '../failures/wording.js';
import { isLocale } from '../values/locale.js';
import { showExactly } from '../values/show.js';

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
}

export interface RunOptions extends Required<Omit<ClaimsOptions, 'locale' | 'profile'>> {
  locale: string | undefined;
  profiles: string[];
  /** Whether the profile was named in the options, so that one which nothing declares is a slip. */
  profileIsExplicit: boolean;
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
  return {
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

function seedFromEnvironment(): number | undefined {
  const text = process.env.CLAIMS_SEED;
  if (!text) return undefined;
  if (!Number.isSafeInteger(Number(text)))
    throw new TestMistake(`CLAIMS_SEED must be a whole number, but is "${text}".`);
  return Number(text);
}

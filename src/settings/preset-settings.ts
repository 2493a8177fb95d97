import { join, sep } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { ClaimsOptions } from './options.js';

/** What `preset()` knows, and cucumber-js shows to neither plugins nor support code. */
export interface PresetSettings {
  options: ClaimsOptions;
  featurePaths: string[];
  /** Whether the profile names no `import` and no `require`. */
  findsCodeItself: boolean;
  /** As `[name, target]`, or as `name:target`. */
  formats: (string | [string, string?])[];
  /** The tag expressions and the names that choose the scenarios. */
  choice: string[];
  language?: string | undefined;
  shard?: string | undefined;
  dryRun?: boolean | undefined;
  parallel?: number | undefined;
  report?: string | undefined;
  /** Added by the main process: the folder that it shares with its workers. */
  handover?: string | undefined;
}

/** The target of the formatter that gives the verdict. It stays empty, and is removed. */
export const VERDICT_FILE = 'reports/.verdict';

const PACKED = /cucumber-claims-settings=([\w-]+)/;

/**
 * The one route of the settings. `requireModule` is all that cucumber-js carries, word for word, from a profile to
 * `runCucumber`, `loadSupport` and every worker. So they ride in the entry's path, in a step that `..` takes back.
 */
export function entryWith(folder: string, settings: Partial<PresetSettings>): string {
  const packed = `cucumber-claims-settings=${serialize(settings).toString('base64url')}`;
  return [join(folder, packed), '..', 'entry.cjs'].join(sep);
}

/** The settings of all the profiles in use. Their lists add up, and otherwise a later one wins. */
export function settingsIn(requireModules: readonly string[]): PresetSettings | undefined {
  const all = requireModules.flatMap((specifier): PresetSettings[] => {
    const packed = PACKED.exec(specifier)?.[1];
    return packed ? [deserialize(Buffer.from(packed, 'base64url'))] : [];
  });
  return all.length > 0 ? (all.reduce<unknown>(merge, undefined) as PresetSettings) : undefined;
}

function merge(earlier: unknown, later: unknown): unknown {
  if (Array.isArray(earlier) && Array.isArray(later)) return [...new Set([...earlier, ...later])];
  if (!isRecord(earlier) || !isRecord(later)) return later === undefined ? earlier : later;
  const names = Object.keys({ ...earlier, ...later });
  return Object.fromEntries(names.map((name) => [name, merge(earlier[name], later[name])]));
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

import { parseArgs } from 'node:util';

export interface CommandLine {
  profiles: string[];
  shard: string | undefined;
  language: string | undefined;
  dryRun: boolean;
}

/** The flags of cucumber-js that it doesn't show to plugins. */
export function readCommandLine(): CommandLine {
  const { values } = parseArgs({
    strict: false,
    options: {
      profile: { type: 'string', short: 'p', multiple: true },
      shard: { type: 'string' },
      language: { type: 'string' },
      'dry-run': { type: 'boolean', short: 'd' },
      // Listed so that a value joined to one of them, as in -t@paid, isn't read as more flags.
      ...Object.fromEntries([...'cfilnrt'].map((short) => [`other-${short}`, { type: 'string', short }] as const)),
    },
  });
  const {
    profile = [],
    shard,
    language,
    'dry-run': dryRun,
  } = values as { profile?: string[]; shard?: string; language?: string; 'dry-run'?: boolean };
  return { profiles: profile, shard, language, dryRun: dryRun === true };
}

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Subject } from './redis/client.js';

/** Releases of ioredis-mock, and how many known bugs of the first the second mends. */
export const PAIRS: [buggy: string, mended: string, bugs: number][] = [
  ['3.6.1', '3.6.3', 1],
  ['3.6.3', '3.6.4', 1],
  ['3.14.1', '3.14.3', 1],
  ['4.1.2', '4.3.1', 1],
  ['4.8.2', '4.9.0', 1],
  ['4.19.0', '4.21.0', 1],
  ['4.21.3', '4.21.8', 2],
  ['5.2.1', '5.2.2', 1],
  ['5.8.3', '5.8.4', 1],
  ['8.4.0', '8.6.0', 1],
  ['8.8.3', '8.9.0', 1],
  ['8.9.2', '8.11.1', 1],
];

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'cucumber-claims-bench');
const IOREDIS: Record<string, string> = { 3: '3.2.2', 4: '4.28.5', 5: '4.28.5', 8: '5.4.1' };

/** Installs the release, with all the others that have the same peer, unless they are in the cache. */
export function release(version: string): Subject {
  const peerOf = (one: string): string => IOREDIS[one.split('.')[0] as string] as string;
  const folder = join(CACHE, `ioredis-${peerOf(version)}`);
  const subject = { from: join(folder, 'package.json'), name: `mock-${version}` };
  const marker = join(folder, `installed-${version}`);
  if (existsSync(marker)) return subject;

  const versions = PAIRS.flatMap((pair) => [pair[0], pair[1]]).filter((one) => peerOf(one) === peerOf(version));
  const mocks = versions.map((one) => [`mock-${one}`, `npm:ioredis-mock@${one}`]);
  mkdirSync(folder, { recursive: true });
  const dependencies = { ioredis: peerOf(version), ...Object.fromEntries(mocks) };
  writeFileSync(subject.from, JSON.stringify({ private: true, dependencies }));
  const flags = [
    '--prefix',
    folder,
    '--ignore-scripts',
    '--legacy-peer-deps',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ];
  execFileSync('npm', ['install', ...flags], { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  for (const one of versions) writeFileSync(join(folder, `installed-${one}`), '');
  return subject;
}

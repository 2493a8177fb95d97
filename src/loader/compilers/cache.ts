import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../platform/cache-folder.js';
import { writeAtomically } from '../../platform/write-atomically.js';

let folder: string | undefined;

export function digest(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}

/** What was last kept under `name`, if it was kept with this key. A name holds one value, so the cache doesn't grow. */
export function recall<T>(name: string, key: string): T | undefined {
  try {
    const kept = JSON.parse(readFileSync(pathOf(name), 'utf8'));
    return kept.key === key ? kept.value : undefined;
  } catch {
    return undefined;
  }
}

export function keep<T>(name: string, key: string, value: T): T {
  try {
    const path = pathOf(name);
    mkdirSync(folder as string, { recursive: true });
    writeAtomically(path, JSON.stringify({ key, value }));
  } catch {
    // Without the cache the next run is only slower.
  }
  return value;
}

function pathOf(name: string): string {
  folder ??= join(cacheFolder(), 'compiled');
  return join(folder, `${digest(name)}.json`);
}

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Budget } from '../budget.js';
import type { Dispatcher } from '../dispatcher.js';
import type { Bug, Findings } from './findings.js';
import { LINGER } from './investigation.js';

/** What came of a file of `--known`. */
export interface KnownFile {
  path: string;
  state: 'still failing' | 'mended' | 'unusable' | 'not replayed';
  /** Why it is unusable. */
  reason?: string | undefined;
}

export function knownPaths(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.endsWith('.feature'))
    .map((name) => join(folder, name))
    .sort();
}

/** Runs each scenario of the file. The cause of one that fails is no longer a finding. One that passes excuses nothing. */
export async function replayKnown(
  path: string,
  dispatcher: Dispatcher,
  findings: Findings,
  budget: Budget,
): Promise<KnownFile> {
  const text = readFileSync(path, 'utf8');
  const file: KnownFile = { path, state: 'mended' };
  for (let index = 0, scenarios = 1; index < scenarios; index++) {
    const job = { path, text, index, linger: LINGER };
    const result = budget.isOver ? undefined : await dispatcher.runFile(job);
    const { failed, unusable } = result ?? {};
    // A worker that died couldn't say whether there are more.
    scenarios = result?.scenarios ?? Math.max(scenarios, index + 2);
    if (failed) {
      let footprint: ReturnType<Bug['footprint']> | undefined;
      const trace = (): ReturnType<Bug['footprint']> =>
        (footprint ??= dispatcher.runFile({ ...job, tracing: true }).then((ran) => ran?.failed?.footprint));
      findings.accept({ path, failed, footprint: trace, alsoReachedBy: [], meetings: 0 });
      file.state = 'still failing';
    } else if (budget.isOver) {
      return file.state === 'mended' ? { path, state: 'not replayed' } : file;
    } else if (unusable && file.state === 'mended') {
      Object.assign(file, { state: 'unusable', reason: unusable });
    }
  }
  return file;
}

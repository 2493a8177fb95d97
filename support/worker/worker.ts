import type { Failure } from '../../src/failures/failure.js';
import type { Planner } from '../../src/phrases/planner.js';
import { ConnectedResources } from '../../src/resources/connected-resources.js';
import { haltRun, type Note, sendNote } from '../handover/handover.js';
import type { Scenario } from './scenario.js';

interface Worker {
  /** Set by the binding. */
  planner: Planner;
  timeout: number;
  resources: ConnectedResources;
  scenario?: Scenario | undefined;
  /** Why this worker runs no more scenarios, and the one scenario that shows it. */
  halt?: { failure: Failure; pickleId: string | undefined };
}

/** What lasts from one scenario to the next in a worker, or in the main process of a serial run. */
export const worker = { resources: new ConnectedResources((text) => noteOnce('warning', text)) } as Worker;

export function currentScenario(): Scenario {
  if (!worker.scenario) throw new Error('A step ran outside a scenario.');
  return worker.scenario;
}

const noted = new Set<string>();

export function noteOnce(kind: Note['kind'], text = ''): void {
  if (noted.has(kind + text)) return;
  noted.add(kind + text);
  sendNote(kind, text);
}

export function halt(failure: Failure, pickleId?: string): void {
  if (worker.halt) return;
  worker.halt = { failure, pickleId };
  haltRun();
  noteOnce('fault', `The run was stopped, and any scenarios still to come were skipped.\n${failure.message}`);
}

import { messageOf } from '../../src/failures/failure.js';
import type { LoadedProject } from '../../src/suite/loading.js';
import { resourcesFor } from '../../src/system/system.js';
import { handover } from '../handover/handover.js';
import type { RunOutcome } from './run-outcome.js';

/** Starts those that weren't started before the user's files were loaded. */
export async function startResources(
  { options, settings, started }: LoadedProject,
  outcome: RunOutcome,
): Promise<void> {
  if (options.mode !== 'run' || settings.dryRun) return;
  try {
    handover().shares = await started.start(resourcesFor(options.profiles));
  } catch (failure) {
    outcome.fail(messageOf(failure));
  }
}

export async function stopResources(project: LoadedProject, outcome: RunOutcome): Promise<void> {
  // The last hook has disconnected them, unless it never ran here.
  for (const failure of [await project.connected.disconnect(), await project.started.stop()])
    if (failure) outcome.fail(failure.message);
  project.started = project.started.anew();
}

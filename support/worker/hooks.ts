// Loaded before the user's code, so that these hooks run before and after all of theirs.
import { setTimeout as sleep } from 'node:timers/promises';
import { After, AfterAll, Before, BeforeAll } from '@cucumber/cucumber';
// Every import is slower once the loader is registered, so what is sure to be needed is loaded now.
import 'zod';
import type { Failure } from '../../src/failures/failure.js';
import { resourcesFor } from '../../src/system/system.js';
import { handover, runIsHalted, sendNote } from '../handover/handover.js';
import { guardWorker } from './guard-worker.js';
import '../index.js';
import { LAST_HOOK } from '../coordinator/run-outcome.js';
import { Scenario } from './scenario.js';
import { halt, noteOnce, worker } from './worker.js';

const UNLIMITED = { timeout: -1 };
const TIMER_GRACE = 1000;
const workerId = process.env.CUCUMBER_WORKER_ID;

// In cucumber-js 12, an error in BeforeAll or AfterAll ends the process with no report. So these two throw none.
BeforeAll({ ...UNLIMITED, name: 'Connect to the resources' }, async () => {
  // A worker process whose parent has gone would be kept alive by its sockets.
  if (workerId && process.connected) process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  guardWorker();
  const { options, shares } = handover();
  if (!shares) return;
  await worker.resources
    .connect(resourcesFor(options.profiles), shares, {
      worker: Number(workerId ?? 0),
      workers: Number(process.env.CUCUMBER_TOTAL_WORKERS ?? 1),
    })
    .catch((failure: Failure) => halt(failure));
});

Before({ ...UNLIMITED, name: 'Open the scenario' }, function ({ gherkinDocument, pickle }) {
  if (worker.halt) {
    worker.halt.pickleId ??= pickle.id;
    if (worker.halt.pickleId === pickle.id) throw worker.halt.failure;
    return 'skipped';
  }
  if (workerId && runIsHalted()) return 'skipped';
  noteOnce('opened');
  const scenario = new Scenario(this, gherkinDocument, pickle);
  // One with no steps is skipped, and cucumber-js then runs no After hook to close it.
  if (pickle.steps.length > 0) worker.scenario = scenario;
  return scenario.open();
});

After({ ...UNLIMITED, name: 'Close the scenario' }, async () => {
  try {
    return await worker.scenario?.close();
  } finally {
    worker.scenario = undefined;
  }
});

AfterAll({ ...UNLIMITED, name: LAST_HOOK }, async () => {
  const failure = await worker.resources.disconnect();
  if (failure && !worker.halt) sendNote('fault', failure.message);
  // A worker is ended after this, and with it any timer that was about to make a late write or throw.
  for (let waited = 0; waited < TIMER_GRACE && process.getActiveResourcesInfo().includes('Timeout'); waited += 10) {
    await sleep(10);
  }
});

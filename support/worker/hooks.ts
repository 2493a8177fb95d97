import { After, AfterAll, Before, BeforeAll, type ITestCaseHookParameter, type IWorld } from '@cucumber/cucumber';
import { TestMistake } from '../../src/failures/failure.js';
import { sleep } from '../../src/platform/clock.js';
import { allowStandIns } from '../../src/resources/not-ready.js';
import { resourcesFor } from '../../src/system/system.js';
import { handover, hasCoordinator, NO_PLUGIN, parallelWorker, runIsHalted, sendNote } from '../handover/handover.js';
import { LAST_HOOK } from '../handover/report-text.js';
import { guardWorker } from './guard-worker.js';
import { running, Scenario } from './scenario.js';
import { connectResources, forgetRun, halt, worker } from './worker.js';
import { equipDefaultWorld } from './world.js';

const UNLIMITED = { timeout: -1 };
const TIMER_GRACE = 1000;

/** Called before the user's code is loaded, so that these hooks run before and after all of theirs. */
export function defineHooks(): void {
  // In cucumber-js 12, an error in BeforeAll or AfterAll ends the process with no report. So these two throw none.
  BeforeAll({ ...UNLIMITED, name: 'Connect to the resources' }, beginRun);
  Before({ ...UNLIMITED, name: 'Open the scenario' }, openScenario);
  After({ ...UNLIMITED, name: 'Close the scenario' }, closeScenario);
  AfterAll({ ...UNLIMITED, name: LAST_HOOK }, endRun);
}

async function beginRun(): Promise<void> {
  if (!hasCoordinator()) throw new TestMistake(NO_PLUGIN);
  guardWorker();
  const { options, shares, mainIsConnected } = handover();
  if (!shares || worker.halt) return;
  const resources = resourcesFor(options.profiles);
  const [variable] = resources.flatMap(({ variables }) => variables?.names ?? []);
  if (variable && parallelWorker() === undefined && !mainIsConnected) {
    return halt(
      new TestMistake(
        `The project's files were imported for another run, so the ${variable} that they read is not this run's. ` +
          'With claims.resources, a serial run needs a process of its own, and "parallel" and "dryRun" belong in preset() or on the command line.',
      ),
    );
  }
  allowStandIns(false);
  await connectResources(resources, shares);
}

function openScenario(this: IWorld, { gherkinDocument, pickle }: ITestCaseHookParameter): unknown {
  if (worker.worldMembers) equipDefaultWorld(this, worker.worldMembers);
  if (worker.halt) {
    worker.halt.pickleId ??= pickle.id;
    if (worker.halt.pickleId === pickle.id) throw worker.halt.failure;
    return 'skipped';
  }
  if (parallelWorker() !== undefined && runIsHalted()) return 'skipped';
  const scenario = new Scenario(this, gherkinDocument, pickle);
  // One with no steps is skipped, and cucumber-js then runs no After hook to close it.
  if (pickle.steps.length > 0) running.scenario = scenario;
  return scenario.open();
}

async function closeScenario(): Promise<unknown> {
  try {
    return await running.scenario?.close();
  } finally {
    running.scenario = undefined;
  }
}

async function endRun(): Promise<void> {
  const failure = await worker.resources.disconnect();
  if (failure && !worker.halt) sendNote('fault', failure.message);
  // A worker is ended after this, and with it any timer that was about to make a late write or throw.
  for (let waited = 0; waited < TIMER_GRACE && process.getActiveResourcesInfo().includes('Timeout'); waited += 10) {
    await sleep(10);
  }
  forgetRun();
}

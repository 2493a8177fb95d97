import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CoordinatorContext, Plugin } from '@cucumber/cucumber/api';
import { messageOf } from '../../src/failures/failure.js';
import { projectPath } from '../../src/failures/place.js';
import { findFeaturePaths } from '../../src/feature-files/feature-paths.js';
import { StartedResources } from '../../src/resources/started-resources.js';
import { resolveOptions } from '../../src/settings/options.js';
import type { PresetSettings } from '../../src/settings/preset-settings.js';
import { loading } from '../../src/suite/loading.js';
import type { Suite } from '../../src/suite/suite.js';
import { resourcesFor } from '../../src/system/system.js';
import { handover, publishHandover, receiveNotes } from '../handover/handover.js';
import { inspectRun, type SourcedPickle } from './before-the-run.js';
import { readCommandLine } from './command-line.js';
import { showNotRunAsSkipped } from './not-run.js';
import { RunOutcome } from './run-outcome.js';
import { SuppliedSources } from './supply-sources.js';

const BINDING = fileURLToPath(new URL('../../step-bindings/bind.js', import.meta.url));
const IMPORTER = fileURLToPath(new URL('../worker/import-support.js', import.meta.url));
const CUCUMBERS_DEFAULT_PATH = 'features/**/*.{feature,feature.md}';

/** The part that runs once, in the main process: it supplies the files, starts the resources and ends the run. */
const plugin: Plugin<PresetSettings> = { type: 'plugin', optionsKey: 'claims', coordinator };
export default plugin;

async function coordinator({
  on,
  transform,
  options: settings,
  environment,
}: CoordinatorContext<PresetSettings>): Promise<() => Promise<void>> {
  const flags = readCommandLine();
  const options = resolveOptions(settings.options, flags.profiles);
  const run = Object.assign(handover(options), { shard: flags.shard ?? settings.shard });
  const project = await findFeaturePaths(Object.keys(settings.featurePaths));
  const outcome = new RunOutcome((text) => environment.stderr.write(text));
  receiveNotes((note) => outcome.note(note));
  const reportProblem = settings.report && whyNotWritable(settings.report);
  if (reportProblem)
    outcome.fail(`The report ${settings.report} could not be written, so nothing was run: ${reportProblem}`);
  const resources = new StartedResources();
  let sources: SuppliedSources | undefined;
  let inspected = false;

  on('paths:resolve', (paths) => {
    // cucumber-js goes on with these very arrays, so they are changed in place.
    const replace = (list: string[], items: readonly string[]): string[] => list.splice(0, list.length, ...items);
    if (paths.unexpandedSourcePaths.join() === CUCUMBERS_DEFAULT_PATH) {
      replace(paths.unexpandedSourcePaths, project.unexpandedSourcePaths);
      replace(paths.sourcePaths, project.sourcePaths);
    }
    run.imports = replace(paths.importPaths, [IMPORTER, BINDING]).filter(
      (path) => !/step-bindings[\\/]bind\.js$/.test(path),
    );
    const language = flags.language ?? settings.language ?? 'en';
    loading.request = { options, language, selected: paths, projectFiles: project.sourcePaths };
  });

  const markNotRun = showNotRunAsSkipped();
  on('message', (envelope) => {
    const suite = loading.suite;
    // The first message comes when the support code is loaded, just before the files are read.
    if (suite && envelope.meta) {
      sources = supply(suite);
      if (suite.files.length === 0) inspect([]);
    }
    if (sources && envelope.source) sources.confirm(envelope.source);
    if (options.ignoreMissingActors) markNotRun(envelope);
    outcome.follow(envelope);
  });

  function inspect(pickles: readonly SourcedPickle[]): void {
    inspected = true;
    for (const path of sources?.withdraw() ?? []) {
      outcome.fail(
        `cucumber-js did not read ${projectPath(path)} as cucumber-claims supplied it. This version of cucumber-js is not supported.`,
      );
    }
    inspectRun(loading.suite as Suite, pickles, outcome);
    // Only the phrases are needed from here on.
    loading.suite = undefined;
    sources = undefined;
    publishHandover();
  }

  transform('pickles:order', async (pickles) => {
    if (!inspected) inspect(pickles);
    if (!outcome.failed && pickles.length > 0 && options.mode === 'run' && !(flags.dryRun || settings.dryRun)) {
      try {
        run.shares = await resources.start(resourcesFor(options.profiles));
        publishHandover();
      } catch (failure) {
        outcome.fail(messageOf(failure));
      }
    }
    return outcome.failed ? [] : pickles;
  });

  outcome.whyNotEmpty = () => {
    // Scenarios are dealt out from the first shard on, so it is empty only if the whole run is.
    const isLaterShard = Number.parseInt(run.shard ?? '1', 10) > 1;
    const isDraft = outcome.ranScenarios && (options.mode === 'proto' || options.ignoreMissingActors);
    if (options.allowEmpty || isDraft || (isLaterShard && !outcome.ranScenarios)) return undefined;
    return 'No scenario was executed, so nothing was tested. Check the paths, tags and names, or set claims: { allowEmpty: true }.';
  };

  return async () => {
    const failure = await resources.stop();
    if (failure) outcome.fail(failure.message);
    if (settings.report && !reportProblem) outcome.remark(`Report: ${settings.report}`);
    outcome.tell();
    endIfFailed(outcome);
  };
}

/** cucumber-js would find out only after running everything. Emptied now, an old report can't pass for this run's. */
function whyNotWritable(path: string): string | undefined {
  try {
    mkdirSync(dirname(path), { recursive: true });
    closeSync(openSync(path, 'w'));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** What a failed run left running, such as a timed-out act, must not keep it from ending. */
function endIfFailed(outcome: RunOutcome): void {
  // cucumber-js sets the exit code once its reports are written.
  setInterval(() => {
    if (process.exitCode !== undefined && (process.exitCode !== 0 || outcome.failed)) process.exit();
  }, 1000).unref();
}

/** A file that can't be parsed is given as an empty one, so that its problems are told once, with all the others. */
function supply({ files }: Suite): SuppliedSources {
  const texts = new Map(files.map((file) => [file.path, file.document ? file.text : '']));
  return new SuppliedSources([...texts.keys()], (path) => texts.get(path));
}

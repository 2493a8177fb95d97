import { loadConfiguration, loadSupport } from '@cucumber/cucumber/api';
import { messageOf } from '../failures/failure.js';
import { findFeaturePaths } from '../feature-files/feature-paths.js';
import { explainLoadError } from '../loader/load-errors.js';
import { type RunOptions, resolveOptions } from '../settings/options.js';
import type { PresetSettings } from '../settings/preset-settings.js';
import { loading } from '../suite/loading.js';
import type { Suite } from '../suite/suite.js';
import { describeWiringProblem, wiringMistake, wiringProblems } from '../system/wiring.js';
import { WrongUse } from './exit-codes.js';

export interface ProjectOptions {
  profile?: string[];
  config?: string;
}

export interface Project {
  suite: Suite;
  options: RunOptions;
  language: string;
  /** The configuration's tag expression. */
  tags: string;
  timeout: number;
}

/** Loads the project's code and reads its feature files, as a run would. It starts nothing. */
export async function loadProject(
  { profile: profiles = [], config }: ProjectOptions,
  paths: string[] = [],
): Promise<Project> {
  const wrongUse = (error: unknown): never => {
    throw new WrongUse([error, (error as Error).cause].filter(Boolean).map(messageOf).join(': '));
  };
  const { useConfiguration, runConfiguration } = await loadConfiguration({ file: config, profiles }).catch(wrongUse);
  const settings = useConfiguration.pluginOptions.claims as unknown as PresetSettings | undefined;
  if (!settings)
    throw new WrongUse(
      'No cucumber-js configuration here uses preset(). Run "cucumber-claims init", or name one with --config or --profile.',
    );
  const options = await (async () => resolveOptions(settings.options, profiles))().catch(wrongUse);

  const { language, tags } = useConfiguration;
  const all = await findFeaturePaths(Object.keys(settings.featurePaths));
  loading.request = {
    options,
    language,
    selected: paths.length > 0 ? await findFeaturePaths(paths) : all,
    projectFiles: all.sourcePaths,
    onlyReads: true,
  };
  const support = await loadSupport(runConfiguration).catch((error: unknown) => {
    throw explainLoadError(error);
  });
  if (!loading.suite)
    throw new WrongUse(
      'This command is from another copy of cucumber-claims than the project uses. Run it with npx, in the project.',
    );
  return {
    suite: loading.suite,
    options,
    language,
    tags,
    timeout: (support as unknown as { defaultTimeout: number }).defaultTimeout,
  };
}

export function requireSoundWiring({ suite, options }: Project): void {
  const problems = [...wiringProblems(options), ...suite.planner.book.problems];
  if (problems.length > 0) throw wiringMistake(problems.map(describeWiringProblem));
}

import { randomInt } from 'node:crypto';
import { Exploration } from '../explore/exploration.js';
import { Knowledge } from '../explore/knowledge.js';
import { describeExploration, describeProgress } from '../explore/summary.js';
import { describeError, type Failure, messageOf } from '../failures/failure.js';
import { onFirstInterrupt } from '../guard/exit-guard.js';
import { guardProcess } from '../guard/process-guard.js';
import { fromCucumber } from '../platform/cucumber-packages.js';
import { type WrittenScenario, writtenScenarios } from '../suite/written-scenarios.js';
import { startLocalResources } from '../system/local-resources.js';
import { resourcesFor } from '../system/system.js';
import { FINDINGS, FINE, WrongUse } from './exit-codes.js';
import { loadProject, type Project, type ProjectOptions, requireSoundWiring } from './project.js';

interface ExploreFlags extends ProjectOptions {
  seed?: number;
  runs?: number;
  time?: number;
  maxActs: number;
  out: string;
  tags?: string;
  allowBaseUrl?: boolean;
}

export async function explore(flags: ExploreFlags): Promise<number> {
  const { seed = randomInt(1_000_000), time = Infinity, runs = flags.time ? Infinity : 300, maxActs, out } = flags;
  const project = await loadProject(flags);
  const { suite, options, timeout, language } = project;
  refuseLiveSystems(project, flags);
  requireSoundWiring(project);
  const knowledge = await Knowledge.from(suite.planner, chosenScenarios(project, flags.tags));
  if (knowledge.forms.size === 0) throw new WrongUse('There is no actor to explore with.');

  let interrupted = false;
  const faults = new Set<string>();
  const onLateFailure = ({ message }: Failure): void => void faults.add(message);
  const resources = await startLocalResources(options.profiles);
  let isExploring = true;
  guardProcess({
    onTaken: () => undefined,
    onUntraced: onLateFailure,
    isApplicationsExit: () => isExploring && !interrupted,
  });
  onFirstInterrupt(() => {
    interrupted = true;
  });

  console.error(`Exploring with --seed ${seed}`);
  const laboratory = {
    planner: suite.planner,
    options,
    timeout,
    resources: resources.connected,
    needs: new Map(),
    onLateFailure,
  };
  const exploration = new Exploration(laboratory, knowledge, { seed, maxActs, out, language }, () => interrupted);
  const started = performance.now();
  const stopProgress = showProgress(exploration);
  try {
    while (exploration.runs < runs && performance.now() - started < time && !interrupted) await exploration.runOnce();
  } catch (error) {
    faults.add(`The exploration had to stop.\n${describeError(error)}`);
  }
  const seconds = (performance.now() - started) / 1000;
  stopProgress();
  isExploring = false;
  const leftover = await resources.stop();
  if (leftover) faults.add(leftover.message);
  if (
    faults.size === 0 &&
    !interrupted &&
    [...exploration.tallies.values()].every(({ accepted, failed }) => accepted + failed === 0)
  ) {
    faults.add('No act succeeded, so nothing was explored.');
  }

  const replayCommand = [
    'npx cucumber-js',
    ...(flags.config ? [`-c ${flags.config}`] : []),
    ...(flags.profile ?? []).map((name) => `-p ${name}`),
  ];
  console.log(
    `\n${[describeExploration(exploration, replayCommand.join(' ')), ...[...faults].slice(0, 5)].join('\n\n')}\n`,
  );
  console.log(`${interrupted ? 'Interrupted: ' : ''}${describeProgress(exploration)}, with --seed ${seed}.`);
  console.error(`It took ${seconds.toFixed(1)} s: ${Math.round(exploration.acts / seconds)} acts a second.`);
  return exploration.discoveries.length + faults.size > 0 ? FINDINGS : FINE;
}

function refuseLiveSystems({ options }: Project, { allowBaseUrl }: ExploreFlags): void {
  if (options.readOnly)
    throw new WrongUse('This profile is readOnly, and exploring changes the system. Use another profile.');
  if (options.mode === 'proto')
    throw new WrongUse("This profile has mode: 'proto', which performs no act. Use another profile.");
  const outside = resourcesFor(options.profiles).find(({ outsideUrl }) => outsideUrl)?.outsideUrl;
  if (outside && !allowBaseUrl) {
    throw new WrongUse(
      `Exploring would make thousands of changes to the application at ${outside}. If that is safe, add --allow-base-url.`,
    );
  }
}

function chosenScenarios({ suite, tags: configured }: Project, given: string | undefined): WrittenScenario[] {
  type Parse = (expression: string) => { evaluate(tags: string[]): boolean };
  const { default: parse } = fromCucumber<{ default: Parse }>('@cucumber/tag-expressions');
  let filters: ReturnType<Parse>[];
  try {
    filters = [configured, given ?? ''].map((expression) => parse(expression));
  } catch (error) {
    throw new WrongUse(messageOf(error));
  }
  const chosen = [...writtenScenarios(suite)].filter(({ tags }) => filters.every((filter) => filter.evaluate(tags)));
  if (given && chosen.length === 0) throw new WrongUse(`No scenario matches --tags ${given}.`);
  return chosen;
}

/** One line that is rewritten in a terminal, and a new line now and then in a log. */
function showProgress(exploration: Exploration): () => void {
  const { isTTY } = process.stderr;
  const timer = setInterval(
    () => process.stderr.write(isTTY ? `\r${describeProgress(exploration)}` : `${describeProgress(exploration)}\n`),
    isTTY ? 200 : 2000,
  );
  return () => {
    clearInterval(timer);
    if (isTTY) process.stderr.write('\r\x1b[K');
  };
}

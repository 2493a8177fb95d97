import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { asFailure, type Failure } from '../failures/failure.js';
import { label } from '../failures/wording.js';
import { readFeature } from '../feature-files/feature-file.js';
import { fillTemplate, writeExtras } from '../phrases/template.js';
import { gherkin } from '../platform/cucumber-packages.js';
import type { Step } from '../steps/step.js';
import { writtenScenarios } from '../suite/written-scenarios.js';
import { caseRunIn, type Failed, type Laboratory } from './trial-run.js';

/** The case as an ordinary feature file. */
export function featureText(
  { trial, refused, usedRandom, actor }: Failed,
  seed: number,
  defaultLanguage: string,
): string {
  const { language, moves, randomTag } = trial;
  const dialect = gherkin().dialects[language] as ReturnType<typeof gherkin>['dialects'][string];
  const keyword = (words: readonly string[], plainest: string): string =>
    words.includes(plainest) ? plainest : (words.find((word) => word !== '* ') as string);
  const [given, when, then, and] = [
    keyword(dialect.given, 'Given '),
    keyword(dialect.when, 'When '),
    keyword(dialect.then, 'Then '),
    keyword(dialect.and, 'And '),
  ];

  const steps = moves.flatMap((move, index) => {
    const isLast = index === moves.length - 1;
    const start = isLast || refused[index] || refused[index - 1] ? when : index === 0 ? given : and;
    // Once the bug is mended, the system may rightly refuse the act that went wrong.
    const outcome = refused[index] ? 'it is refused' : isLast ? 'it may be refused' : undefined;
    return [
      `${start}${fillTemplate(move.template, move.texts)}${writeExtras(move, '    ')}`,
      ...(outcome ? [`${then}${outcome}`] : []),
    ];
  });
  const tags = [...trial.tags, ...(usedRandom ? [randomTag] : [])];
  return [
    ...(language === 'en' && defaultLanguage === 'en' ? [] : [`# language: ${language}`]),
    `${dialect.feature[0]}: Found by exploring with seed ${seed}`,
    '',
    ...(tags.length > 0 ? [`  ${tags.join(' ')}`] : []),
    `  ${dialect.scenario.at(-1)}: ${actor ?? 'A case'} leaves the system as claimed`,
    ...(steps.length > 0 ? steps : [`${then}all claims hold`]).map((step) => `    ${step}`),
    '',
  ].join('\n');
}

/** Writes the file under a name that is free, or finds it there already. It never overwrites. */
export function saveFinding(folder: string, { actor }: Failed, text: string): string {
  mkdirSync(folder, { recursive: true });
  const name = label(actor ?? 'case')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, '-');
  for (let count = 1; ; count++) {
    const path = join(folder, `${name}${count > 1 ? `-${count}` : ''}.feature`);
    if (!existsSync(path)) writeFileSync(path, text, { flag: 'wx' });
    if (readFileSync(path, 'utf8') === text) return path;
  }
}

/** Reads the text as cucumber-js would be given it, and runs it with no leniency about refusals. */
export async function replayFile(
  laboratory: Laboratory,
  path: string,
  text: string,
  { trial }: Failed,
): Promise<Failure | undefined> {
  const { planner } = laboratory;
  const file = readFeature(path, Buffer.from(text), {
    language: trial.language,
    isKnown: (line) => planner.book.match(line).length > 0,
  });
  const [scenario] = writtenScenarios({ files: [file] });
  const run = caseRunIn(laboratory, scenario?.pickle.name ?? path, trial);
  let failure: Failure | undefined;
  try {
    const steps: Step[] = [];
    for (const line of scenario?.lines ?? []) steps.push(...(await planner.plan(line, {})));
    await run.open();
    await run.performAll(steps);
  } catch (error) {
    failure = asFailure(error, 'Replaying');
  }
  const closing = await run.close();
  return failure ?? closing;
}

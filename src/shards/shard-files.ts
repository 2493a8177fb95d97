import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { Envelope, TestRunFinished, TestRunStarted } from '@cucumber/messages';
import { shardOfHook, shardProblem } from './shard.js';

/** What one pass over a shard's message file shows. */
export interface Shard {
  file: string;
  index?: number;
  total?: number;
  /** The same for shards that were given the same paths, tags, names and mode. Files of the first release have none. */
  choice?: string | undefined;
  isDryRun?: boolean;
  /** The same for shards of one suite. */
  suite: string;
  /** The ids of pickles, their steps, step definitions and hooks, in the order that all shards share. */
  ids: string[];
  /** Its scenarios, as places in `ids`. */
  scenarios: number[];
  started?: TestRunStarted;
  finished?: TestRunFinished;
  damage?: string;
}

const SAME_CHOICE = 'Give every shard the same paths, tags, names and mode.';

class Damage extends Error {}

export async function* messagesIn(file: string): AsyncGenerator<Envelope> {
  let number = 0;
  for await (const line of linesIn(file)) {
    number++;
    if (line.trim() === '') continue;
    let envelope: unknown;
    try {
      envelope = JSON.parse(line.replace(/^\ufeff/, ''));
    } catch {
      envelope = undefined;
    }
    if (typeof envelope !== 'object' || envelope === null) throw new Damage(`line ${number} is not a whole message`);
    yield envelope;
  }
}

/** Not by node:readline, which also ends a line at U+2028 and U+2029. JSON leaves those as they are. */
async function* linesIn(file: string): AsyncGenerator<string> {
  let begun = '';
  for await (const chunk of createReadStream(file, 'utf8')) {
    const lines = (chunk as string).split('\n');
    lines[0] = begun + lines[0];
    begun = lines.pop() as string;
    yield* lines;
  }
  yield begun;
}

export async function surveyShard(file: string): Promise<Shard> {
  const shard: Shard = { file, suite: '', ids: [], scenarios: [] };
  const suite = createHash('sha256');
  const places = new Map<string, number>();
  let [unfinished, started] = [0, 0];
  try {
    for await (const {
      source,
      pickle,
      stepDefinition,
      hook,
      testCase,
      testCaseStarted,
      testCaseFinished,
      testRunStarted,
      testRunHookFinished,
      testRunFinished,
    } of messagesIn(file)) {
      // Checkouts on different platforms differ in their line ends.
      if (source) suite.update(source.data.replaceAll('\r', ''));
      if (stepDefinition) suite.update(stepDefinition.pattern.source);
      if (pickle) places.set(pickle.id, shard.ids.length);
      for (const { id } of [pickle ?? [], pickle?.steps ?? [], stepDefinition ?? [], hook ?? []].flat())
        shard.ids.push(id);
      Object.assign(shard, shardOfHook(hook?.name));
      if (testRunHookFinished?.result.status === 'SKIPPED') shard.isDryRun = true;
      if (testCase) shard.scenarios.push(places.get(testCase.pickleId) as number);
      unfinished += testCase ? 1 : testCaseFinished && !testCaseFinished.willBeRetried ? -1 : 0;
      started += testCaseStarted ? 1 : testCaseFinished ? -1 : 0;
      if (testRunStarted && shard.started) throw new Damage('it holds more than one run');
      shard.started = testRunStarted ?? shard.started;
      shard.finished = testRunFinished ?? shard.finished;
    }
    if (!shard.started || !shard.finished) throw new Damage('it ends before its run does');
    if (unfinished !== 0 || started !== 0) throw new Damage('some of its scenarios never finished');
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    shard.damage = error.message;
  }
  shard.suite = suite.update(String(shard.ids.length)).digest('hex');
  return shard;
}

/** Why these files are not exactly the shards of one run. */
export function shardProblems(shards: readonly Shard[]): string[] {
  const name = ({ index, total, file }: Shard): string => (index ? `Shard ${index}/${total} (${file})` : file);
  const problems = shards
    .filter(({ damage }) => damage)
    .map((shard) => `${name(shard)} is cut short or damaged: ${shard.damage}.`);
  const whole = shards.filter(({ damage }) => !damage);
  const model = whole.find(({ index }) => index) ?? shards.find(({ index }) => index);

  for (const shard of whole) {
    if (shard.total !== undefined && shardProblem(`${shard.index}/${shard.total}`))
      problems.push(`${shard.file} is from shard ${shard.index}/${shard.total}, and there is no such shard.`);
    else if (!shard.index && shards.length > 1) problems.push(`${shard.file} is not from a run with --shard.`);
    else if (model && shard.total !== model.total)
      problems.push(`${name(shard)} is from a run with another number of shards than ${model.file}.`);
    else if (model && shard.suite !== model.suite)
      problems.push(`${name(shard)} ran other feature files or steps than ${model.file}.`);
    else if (model?.choice && shard.choice && shard.choice !== model.choice)
      problems.push(`${name(shard)} did not choose its scenarios as ${model.file} did. ${SAME_CHOICE}`);
    if (shard.isDryRun) problems.push(`${name(shard)} is from a dry run, which executed nothing.`);
  }
  for (let index = 1; index <= (model?.total ?? 0); index++) {
    const files = shards
      .filter((shard) => shard.index === index && shard.total === model?.total)
      .map(({ file }) => file);
    if (files.length === 0) problems.push(`Shard ${index}/${model?.total} is missing.`);
    if (files.length > 1) problems.push(`Shard ${index}/${model?.total} is repeated: ${files.join(', ')}.`);
  }
  return problems.length > 0 ? problems : selectionProblems(whole, name);
}

/** cucumber-js deals scenarios out in turn, so taking them back in turn must give the suite's order, with no gap. */
function selectionProblems(shards: readonly Shard[], name: (shard: Shard) => string): string[] {
  const failedToStart = shards.some(({ finished, scenarios }) => !finished?.success && scenarios.length === 0);
  const hands = shards
    .toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0))
    .map((shard) => ({ shard, hand: shard.scenarios.toSorted((a, b) => a - b) }));
  const count = hands.reduce((sum, { hand }) => sum + hand.length, 0);
  for (let dealt = 0, last = -1; dealt < count && !failedToStart; dealt++) {
    const { shard, hand } = hands[dealt % hands.length] as (typeof hands)[number];
    const next = hand[Math.floor(dealt / hands.length)] ?? -1;
    if (next <= last) return [`${name(shard)} did not choose its scenarios as the others did. ${SAME_CHOICE}`];
    last = next;
  }
  return [];
}

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { COMMAND, makeProject, type Ran, runNode } from '../workspace.js';
import type { Subject } from './redis/client.js';

export interface Hunt {
  seed: number;
  seconds: number;
  /** In place of the seconds, for the explorer. */
  runs: number | undefined;
  /** Techniques that the explorer is to leave out. */
  without: string;
}

export interface Catch {
  findings: number;
  acts: number | undefined;
  hung: boolean;
  /** The last command of each finding that fails on the first release and passes on the second. */
  mended: string[];
  output: string;
}

export type Tool = (buggy: Subject, mended: Subject | undefined, hunt: Hunt) => Promise<Catch>;

/** A tool that is still going this many seconds after its time has hung. */
const OVERTIME = 20;
const REPLAY_LIMIT = 10_000;

const project = makeProject('bugs', {
  'cucumber.cjs':
    "module.exports = { default: require('cucumber-claims/preset').preset({ import: ['model/actors.ts'] }) };",
  'features/.keep': '',
});
for (const part of ['actors.ts', 'with-fast-check.ts', 'redis'])
  cpSync(resolve('bench/bugs', part), join(project, 'model', part), { recursive: true });
let hunts = 0;

export const explorer: Tool = async (buggy, mended, { seed, seconds, runs, without }) => {
  const out = `found/${++hunts}`;
  const limit = runs ? ['--runs', String(runs)] : ['--time', `${seconds}s`];
  const env = { ...envOf(buggy), CLAIMS_EXPLORE_WITHOUT: without };
  const timeout = runs ? undefined : (seconds + OVERTIME) * 1000;
  const { code, output } = await runNode(
    project,
    [COMMAND, 'explore', '--seed', String(seed), ...limit, '--out', out],
    env,
    timeout,
  );
  if (/had to stop/.test(output) || (code !== null && !/ acts?, /.test(output))) throw new Error(output.slice(-3000));
  const files = existsSync(join(project, out))
    ? readdirSync(join(project, out)).filter((name) => name.endsWith('.feature'))
    : [];

  // Only the findings themselves count, and not the files of other actors that seem to reach the same bug.
  const having = async (state: string, names: string[], subject: Subject): Promise<string[]> => {
    const known = `${out}-${subject.name}`;
    if (names.length === 0) return [];
    mkdirSync(join(project, known));
    for (const name of names) cpSync(join(project, out, name), join(project, known, name));
    const flags = ['--known', known, '--runs', '1', '--max-acts', '1', '--out', `${known}-more`];
    const replayed = await runNode(project, [COMMAND, 'explore', ...flags], envOf(subject));
    return names.filter((name) => replayed.output.includes(`${state}: ${join(known, name)}\n`));
  };
  const passing = mended ? await having('mended', files, mended) : [];
  const counted = await having('still failing', passing, buggy);
  const commands = counted.map((name) => name.replace(/(-\d+)?\.feature$/, ''));
  return { findings: files.length, acts: actsIn(output), hung: code === null, mended: commands, output };
};

export const fastCheck: Tool = async (buggy, mended, { seed, seconds }) => {
  const file = join(project, `failures-${++hunts}.ndjson`);
  writeFileSync(file, '');
  const { code, output } = await withFastCheck(['find', seed, seconds, file], buggy, (seconds + OVERTIME / 4) * 1000);
  if (code) throw new Error(output.slice(-3000));
  const failures = readFileSync(file, 'utf8').split('\n').slice(0, -1);

  const verdicts: string[] = [];
  while (mended && verdicts.length < failures.length) {
    const replayed = await withFastCheck(['replay', file, verdicts.length], mended, REPLAY_LIMIT);
    verdicts.push(...(replayed.output.match(/^(passes|fails)$/gm) ?? []), ...(replayed.code === 0 ? [] : ['hangs']));
  }
  const commands = failures.flatMap((line, index) =>
    verdicts[index] === 'passes' ? JSON.parse(line).sent.at(-1)[0] : [],
  );
  return {
    findings: failures.length,
    acts: actsIn(output),
    hung: code === null,
    mended: commands,
    output: failures.join('\n'),
  };
};

function withFastCheck(args: unknown[], subject: Subject, timeout: number): Promise<Ran> {
  const command = ['--import', 'cucumber-claims/register', 'model/with-fast-check.ts', ...args.map(String)];
  return runNode(project, command, envOf(subject), timeout);
}

function envOf(subject: Subject): Record<string, string> {
  return { BUGS_SUBJECT: JSON.stringify(subject) };
}

function actsIn(output: string): number | undefined {
  return Number([...output.matchAll(/(\d+) acts(?:,|$)/gm)].at(-1)?.[1]) || undefined;
}

import { createWriteStream, existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Envelope } from '@cucumber/messages';
import { counted, indent } from '../failures/wording.js';
import { fromCucumber } from '../platform/cucumber-packages.js';
import { writeAtomically } from '../platform/write-atomically.js';
import { RuleCoverage } from '../rule-coverage/rule-coverage.js';
import { reportRules } from '../rule-coverage/rule-report.js';
import { mergedMessages } from '../shards/merged-messages.js';
import { type Shard, shardProblems, surveyShard } from '../shards/shard-files.js';
import { FINDINGS, FINE, WrongUse } from './exit-codes.js';

interface FormatterPlugin {
  formatter(context: {
    options: object;
    on(event: 'message', handler: (envelope: Envelope) => void): void;
    write(text: string): void;
  }): unknown;
}

export async function merge(paths: string[], { html, junit }: { html: string; junit: string }): Promise<number> {
  const absent = paths.filter((path) => !existsSync(path));
  const files = paths.filter((path) => existsSync(path)).flatMap(messageFiles);
  if (files.some((file) => [html, junit].some((output) => resolve(output) === resolve(file))))
    throw new WrongUse('A report cannot be written over a message file.');
  // A report from an earlier run must not be taken for this one's.
  for (const output of [html, junit]) rmSync(output, { force: true });

  const shards: Shard[] = [];
  for (const file of files) shards.push(await surveyShard(file));
  const problems = [...absent.map((path) => `There is no file ${path}.`), ...shardProblems(shards)];
  if (files.length === 0)
    problems.push('There is no message file to merge. Have each shard write one: --format message:shard-1.ndjson');
  if (problems.length > 0) {
    console.error(`No report was written.\n\n${indent(problems.join('\n'))}`);
    return FINDINGS;
  }

  shards.sort((a, b) => (a.index ?? 0) - (b.index ?? 0));
  const coverage = new RuleCoverage();
  await writeReports(shards, html, junit, coverage);
  const rules = reportRules(coverage.rules, html);
  if (rules) console.log(`${rules}\n`);
  const failed = shards.filter(({ finished }) => !finished?.success);
  for (const { index = 1, file, finished } of failed)
    console.error(`Shard ${index} (${file}) failed.${finished?.message ? `\n${indent(finished.message)}` : ''}`);
  const scenarios = shards.reduce((sum, shard) => sum + shard.scenarios.length, 0);
  console.log(
    `Merged ${counted(shards.length, 'shard')} with ${counted(scenarios, 'scenario')} into ${html} and ${junit}.`,
  );
  return failed.length > 0 ? FINDINGS : FINE;
}

function messageFiles(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ndjson'))
    .sort()
    .map((name) => join(path, name));
}

async function writeReports(
  shards: readonly Shard[],
  html: string,
  junit: string,
  coverage: RuleCoverage,
): Promise<void> {
  const { CucumberHtmlStream } = fromCucumber<{ CucumberHtmlStream: new () => Transform }>('@cucumber/html-formatter');
  const { default: junitFormatter } = fromCucumber<{ default: FormatterPlugin }>('@cucumber/junit-xml-formatter');
  const listeners: ((envelope: Envelope) => void)[] = [];
  const xml: string[] = [];
  await junitFormatter.formatter({
    options: {},
    on: (_, listener) => listeners.push(listener),
    write: (text) => xml.push(text),
  });

  async function* toBoth(): AsyncGenerator<Envelope> {
    for await (const envelope of mergedMessages(shards)) {
      coverage.follow(envelope);
      // The JUnit formatter keeps all that it is given, and has no use for attachments.
      if (!envelope.attachment) for (const listener of listeners) listener(envelope);
      yield envelope;
    }
  }
  const draft = `${html}.part`;
  for (const output of [html, junit]) mkdirSync(dirname(output), { recursive: true });
  try {
    await pipeline(toBoth(), new CucumberHtmlStream(), createWriteStream(draft));
    writeAtomically(junit, xml.join(''));
    renameSync(draft, html);
  } finally {
    rmSync(draft, { force: true });
  }
}

import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TestMistake } from '../../src/failures/failure.js';
import type { Segment } from '../../src/phrases/phrase.js';
import { temporaryFolder } from '../../src/platform/cache-folder.js';
import type { RunOptions } from '../../src/settings/options.js';

/** What the main process knows and its workers need. cucumber-js has no channel for it, so it goes by a private folder. */
export interface Handover {
  options: RunOptions;
  shard?: string | undefined;
  /** The user's support files. */
  imports: string[];
  segments: Segment[];
  missingTexts: string[];
  /** Undefined lines that have a table, for their snippets. */
  undefinedTables: { text: string; rows: readonly (readonly string[])[] }[];
  /** What each resource's `start` gave. Absent if they weren't started. */
  shares?: unknown[];
}

/** What a worker tells the main process. */
export interface Note {
  kind: 'fault' | 'warning' | 'plan' | 'opened' | 'executed';
  text: string;
}

const FOLDER_VARIABLE = 'CUCUMBER_CLAIMS_RUN';
let current: Handover | undefined;
let listener: ((note: Note) => void) | undefined;

function file(name: string): string {
  return join(process.env[FOLDER_VARIABLE] ?? '', name);
}

/** Given options, it starts the handover if that hasn't been done. */
export function handover(options?: RunOptions): Handover {
  if (options) current ??= { options, imports: [], segments: [], missingTexts: [], undefinedTables: [] };
  if (!current && process.env[FOLDER_VARIABLE] && process.env.CUCUMBER_WORKER_ID)
    current = JSON.parse(readFileSync(file('run.json'), 'utf8'));
  if (current) return current;
  throw new TestMistake(
    'The cucumber-claims plugin is not loaded. --plugin on the command line replaces it: list your plugins in preset({ plugin }) instead.',
  );
}

/** Makes this process the one that notes go to. */
export function receiveNotes(onNote: (note: Note) => void): void {
  listener = onNote;
  process.env[FOLDER_VARIABLE] = temporaryFolder();
}

export function publishHandover(): void {
  writeFileSync(file('run.json'), JSON.stringify(current));
}

export function sendNote(kind: Note['kind'], text = ''): void {
  if (listener) listener({ kind, text });
  else appendFileSync(file(`notes-${process.env.CUCUMBER_WORKER_ID}`), `${JSON.stringify({ kind, text })}\n`);
}

export function workersNotes(): Note[] {
  return readdirSync(file(''))
    .filter((name) => name.startsWith('notes-'))
    .flatMap((name) => readFileSync(file(name), 'utf8').split('\n').slice(0, -1))
    .map((line) => JSON.parse(line));
}

export function haltRun(): void {
  writeFileSync(file('halted'), '');
}

export function runIsHalted(): boolean {
  return existsSync(file('halted'));
}

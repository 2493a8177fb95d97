import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { PhraseBook } from '../phrases/phrase-book.js';
import { projectFolder } from '../platform/project-folder.js';
import { writeAtomically } from '../platform/write-atomically.js';
import { glueOf } from './glue.js';

/** In a folder with a dot, which neither tsc nor cucumber-js's globs look into. */
export const EDITOR_FILE = '.vscode/cucumber-phrases.ts';
export const EDITOR_SETTINGS_FILE = '.vscode/settings.json';

const HEADING =
  "// Written by cucumber-claims for Cucumber's editor extension. It is never run, and changes to it are lost.";

/** Writes the file, unless one that the library didn't write has its name. */
export function writeEditorFile(book: PhraseBook, profiles: readonly string[]): boolean {
  const present = textOf(EDITOR_FILE);
  if (present !== undefined && !present.startsWith(HEADING)) return false;
  const text = `${headOf(profiles)}${glueOf(book)}`;
  if (text === present) return true;
  const path = join(projectFolder(), EDITOR_FILE);
  mkdirSync(dirname(path), { recursive: true });
  writeAtomically(path, text);
  return true;
}

/** Keeps the file up to date in a project that has it, or whose settings name it. Other profiles have other phrases. */
export function refreshEditorFile(book: PhraseBook, profiles: readonly string[]): void {
  const isWanted = textOf(EDITOR_FILE)?.startsWith(headOf(profiles)) ?? settingsNameEditorFile();
  try {
    if (isWanted && book.problems.length === 0) writeEditorFile(book, profiles);
  } catch (error) {
    // A folder that can't be written, as in CI, has no editor to serve.
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
  }
}

export function settingsNameEditorFile(): boolean {
  return textOf(EDITOR_SETTINGS_FILE)?.includes(EDITOR_FILE) === true;
}

function headOf(profiles: readonly string[]): string {
  return `${HEADING}\n// Profiles: ${JSON.stringify(profiles)}\n// @ts-nocheck\n`;
}

/** Git may have changed the line ends. */
function textOf(path: string): string | undefined {
  try {
    return readFileSync(join(projectFolder(), path), 'utf8').replaceAll('\r\n', '\n');
  } catch {
    return undefined;
  }
}

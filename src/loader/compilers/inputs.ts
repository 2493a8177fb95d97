// Everything that a compiler asks of the file system is noted with its answer. While the answers hold, so does its output.
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { entriesOf, isDependency, leadsToSource } from '../project/files.js';
import { digest } from './cache.js';

export type Question = 'content' | 'existence' | 'listing' | 'target';
export type Answers = Record<Question, Record<string, string>>;

const ASK: Record<Question, (path: string) => string> = {
  content(path) {
    if (!isDependency(path)) return digest(readFileSync(path));
    // There are thousands of these. No tool can set ctime, so an unchanged one means an unchanged file.
    const { size, mtimeMs, ctimeMs, ino } = statSync(path);
    return `${size} ${mtimeMs} ${ctimeMs} ${ino}`;
  },
  existence(path) {
    const found = statSync(path, { throwIfNoEntry: false });
    return found ? (found.isDirectory() ? 'folder' : 'file') : '';
  },
  // A folder of reports, which each run may make anew, is no reason to compile again.
  listing: (folder) =>
    digest(
      entriesOf(folder)
        .filter((entry) => leadsToSource(folder, entry))
        .map(({ name }) => name)
        .sort()
        .join('/'),
    ),
  target: (path) => realpathSync.native(path),
};

export class Inputs {
  private readonly noted: Answers = { content: {}, existence: {}, listing: {}, target: {} };

  /** Call this before the compiler looks, so that a change in between spoils the cache and not the next run. */
  note(question: Question, path: string): void {
    this.noted[question][path] ??= answer(question, path);
  }

  /** Notes the listing of a folder, and of those in it that `include` can reach. */
  noteTree(folder: string): void {
    this.note('listing', folder);
    for (const entry of entriesOf(folder)) {
      if (entry.isDirectory() && leadsToSource(folder, entry)) this.noteTree(join(folder, entry.name));
    }
  }

  /** Leaves out what a file's content already shows, and sorts, since a compiler's threads ask in any order. */
  get answers(): Answers {
    const { content, existence, listing, target } = this.noted;
    const kept = (all: Record<string, string>, isNeeded = (_path: string): boolean => true): Record<string, string> =>
      Object.fromEntries(
        Object.keys(all)
          .filter(isNeeded)
          .sort()
          .map((path) => [path, all[path] as string]),
      );
    return {
      content: kept(content),
      existence: kept(existence, (path) => !(path in content)),
      listing: kept(listing),
      target: kept(target, (path) => target[path] !== path || !isDependency(path)),
    };
  }
}

export function stillHold(answers: Answers): boolean {
  return (Object.keys(ASK) as Question[]).every((question) =>
    Object.entries(answers[question]).every(([path, noted]) => answer(question, path) === noted),
  );
}

function answer(question: Question, path: string): string {
  try {
    return ASK[question](path);
  } catch {
    return '';
  }
}

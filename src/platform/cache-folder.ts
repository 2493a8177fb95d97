import { accessSync, constants, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { projectFolder } from './project-folder.js';

/** A folder for files that can be made again. In a project that can't be written, it lasts for this process. */
export function cacheFolder(): string {
  const folder = resolve(projectFolder(), 'node_modules/.cache/cucumber-claims');
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return folder;
  } catch {
    return temporaryFolder();
  }
}

/** A private folder that is removed when the process ends. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'cucumber-claims-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

import fs from 'node:fs';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import type { Source } from '@cucumber/messages';
import { projectFolder } from '../../src/platform/project-folder.js';

/**
 * cucumber-js has no hook for reading a feature file: it calls `fs.createReadStream`. This answers that call
 * for these files, so that URIs, `file:line` and `--parallel` work as usual.
 */
export class SuppliedSources {
  readonly #original = fs.createReadStream;
  readonly #unconfirmed = new Set<string>();

  /** `textOf` gives nothing for a file that is not a feature file of this run. */
  constructor(
    paths: readonly string[],
    private readonly textOf: (path: string) => string | undefined,
  ) {
    for (const path of paths) this.#unconfirmed.add(resolve(path));
    fs.createReadStream = ((path, options) => {
      const text = typeof path === 'string' ? textOf(resolve(path)) : undefined;
      return text === undefined
        ? this.#original(path, options)
        : Readable.from([Buffer.from(text)], { objectMode: false });
    }) as typeof fs.createReadStream;
  }

  confirm({ uri, data }: Source): void {
    const path = resolve(projectFolder(), uri);
    if (this.textOf(path) === data) this.#unconfirmed.delete(path);
  }

  /** Puts `fs` back, and gives the files that cucumber-js read in some other way. */
  withdraw(): string[] {
    fs.createReadStream = this.#original;
    return [...this.#unconfirmed];
  }
}

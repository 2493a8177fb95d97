import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Mutant {
  file: string;
  description: string;
  text: string;
}

/** Applies each mutant alone, in whichever of the folders is free, for as long as `work` takes. */
export async function withEachMutant(
  mutants: readonly Mutant[],
  folders: readonly string[],
  work: (mutant: Mutant, folder: string) => Promise<void>,
): Promise<void> {
  const waiting = [...mutants];
  await Promise.all(
    folders.map(async (folder) => {
      for (let mutant = waiting.shift(); mutant; mutant = waiting.shift()) {
        writeFileSync(join(folder, mutant.file), mutant.text);
        await work(mutant, folder);
        cpSync(mutant.file, join(folder, mutant.file));
      }
    }),
  );
}

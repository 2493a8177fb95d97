import { COMMAND, runNode } from '../workspace.js';
import { type Mutant, withEachMutant } from './each-mutant.js';

const LEFT_OUT = ['nothing', 'rules', 'refusals', 'joins', 'measures', 'novelty', 'waypoints', 'mix'];
const SEEDS = [1, 2, 3, 4];
/** So few that a better aim shows. */
const RUNS = 20;

/** How many of the mutants a short exploration catches, with each of its techniques left out in turn. */
export async function compareTechniques(folders: string[], mutants: Mutant[]): Promise<void> {
  const caught = new Map(LEFT_OUT.map((name) => [name, 0]));
  await withEachMutant(mutants, folders, async (_, folder) => {
    for (const name of LEFT_OUT) {
      for (const seed of SEEDS) if (await catches(folder, name, seed)) caught.set(name, (caught.get(name) ?? 0) + 1);
    }
  });
  console.log(`\nThe ${mutants.length} that the scenarios miss, with ${SEEDS.length} seeds of ${RUNS} runs:`);
  for (const [name, count] of caught)
    console.log(`without ${name.padEnd(10)} caught ${count} of ${mutants.length * SEEDS.length}`);
}

async function catches(folder: string, without: string, seed: number): Promise<boolean> {
  const args = [COMMAND, 'explore', '-p', 'memory', '--seed', String(seed), '--runs', String(RUNS)];
  return (await runNode(folder, args, { CLAIMS_EXPLORE_WITHOUT: without })).output.includes('Finding 1');
}

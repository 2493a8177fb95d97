import { join } from 'node:path';
import { it } from 'node:test';
import { project, repository, run } from '../helpers/project.js';
import { exits } from '../helpers/results.js';

const ZOD_3 = ['./node_modules/zod-3/index.d.cts'];

const CODE = `
import { type Act, claim, first, Observes, ref, SetUp, When } from 'cucumber-claims';
import { z } from 'zod-3';

const Trees = claim.list('trees', z.object({ fruit: z.string() }), { key: 'fruit', singular: 'tree', initial: [{ fruit: 'Pears' }] });
const Harvest = z.object({ fruit: ref(Trees), crates: z.number().int(), grade: z.enum(['Table', 'Juice']).default('Table') });
const Harvests = claim.list('harvests', Harvest, { key: 'fruit', singular: 'harvest' });
const stored: z.infer<typeof Harvest>[] = [];

@When('I pick {word} crates of {string}', { fields: ['crates', 'fruit'] })
export class Pick {
  static params = Harvest.extend({ lost: z.number().default(0) }).refine(({ crates }) => crates > 0);
  act({ params: { lost, crates, fruit, grade }, claims }: Act<typeof Pick>) {
    stored.push({ fruit, grade, crates: crates - lost });
    claims.of(Harvests).add({ fruit, crates });
  }
}
@Observes(Harvests) export class StoredHarvests { observe() { return stored; } }
@Observes(Trees) export class StoredTrees { observe() { return [{ fruit: 'Pears' }]; } }
@SetUp() export class Clear { setUp() { stored.length = 0; } }

export function mistakes({ params, claims }: Act<typeof Pick>) {
  // @ts-expect-error: a number is not text
  const crates: string = params.crates;
  // @ts-expect-error: no such grade
  claims.of(Harvests).add({ fruit: 'Pears', crates: 1, grade: 'Cider' });
  // @ts-expect-error: a field is missing
  first(Pick, { fruit: 'Pears' });
}`;

const FEATURE = `Feature: Orchard
  Scenario: sound
    When I pick 1,200 crates of "Pears"
    Then the harvests are:
      | fruit | crates | grade |
      | Pears | 1200   | table |
  Scenario: faulty
    When I pick 3 crates of "Pears"
      | lost |
      | 1    |`;

it('a project on zod 3 compiles, runs, and finds a fault', async () => {
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    types: ['node'],
    noEmit: true,
    skipLibCheck: true,
    experimentalDecorators: true,
  };
  const orchard = project({
    'acceptance/orchard.ts': CODE,
    'features/a.feature': FEATURE,
    // The package's own types get zod 3 as well.
    'types.json': JSON.stringify({
      compilerOptions: { ...compilerOptions, paths: { zod: ZOD_3, 'zod-3': ZOD_3 } },
      include: ['acceptance'],
    }),
  });
  exits(
    await run([join(repository, 'node_modules/typescript/bin/tsc'), '-p', 'types.json'], { cwd: orchard.folder }),
    0,
  );
  const ran = await orchard.cucumber();
  ran.passed('sound');
  ran.failed('faulty', 'I pick 3 crates of "Pears"', 'differs in crates');
});

import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { databaseCode } from '../../helpers/database.js';
import { engineTests } from '../../helpers/engine-tests.js';
import { isOpen } from '../../helpers/ports.js';
import { exampleProject } from '../../helpers/project.js';
import { exits, omits } from '../../helpers/results.js';
import { toDos } from '../../helpers/to-dos.js';

describe('embedded Postgres', () => {
  engineTests('embedded', async (output) => {
    const ports = [...new Set(output.match(/(?<=PORT )\d+/g))];
    assert.ok(ports.length > 0);
    return (await Promise.all(ports.map(async (port) => ((await isOpen(port)) ? port : [])))).flat();
  });

  it('fails an act that changes a table outside claimedTables and ignoredTables', async () => {
    const code = `${databaseCode("claimedTables: ['parents', 'public.events'], ignoredTables: ['sessions'],")}
      @SetUp() class Prepare { async setUp() { await sql("insert into audit values ('set up')"); } }`;
    const ran = await toDos(code, {
      claimed: [
        "When SQL insert into parents (name) values ('Cy'); insert into events values (3); update children set parent = parent",
      ],
      inserted: ["When SQL insert into audit values ('oops', 'hunter2-secret')"],
      cascaded: ['When SQL delete from parents where id = 1'],
      created: ['When SQL create table scratch (id int)'],
    }).cucumber();
    ran.passed('claimed');
    omits(
      ran.failed('inserted', ran.scenario('inserted').steps[0].text, 'The table audit changed', '+ | oops | ***'),
      'set up',
    );
    ran.failed('cascaded', 'SQL delete from parents where id = 1', 'The table children changed', '- | 1  | 1 ');
    ran.failed('created', 'SQL create table scratch (id int)', 'New tables were created: public.scratch');
  });

  it('names what is wrong with its options, its engine or its packages', async () => {
    const scenarios = { one: ['When SQL select 1'] };
    exits(await toDos(databaseCode("claimedTables: ['parnets'],"), scenarios).cucumber(), 1, 'Did you mean "parents"?');
    exits(
      await toDos(databaseCode(), scenarios).cucumber([], { env: { CLAIMS_POSTGRES: 'docker' } }),
      1,
      'The engine "docker" is not known',
    );
    const bare = toDos(
      databaseCode(),
      scenarios,
      {},
      { without: ['@electric-sql/pglite', '@electric-sql/pglite-socket'] },
    );
    exits(await bare.cucumber(), 1, 'npm install --save-dev @electric-sql/pglite@0.6 @electric-sql/pglite-socket@0.3');
    exits(await bare.cucumber(['--dry-run']), 0);
    exits(
      await toDos(`${databaseCode()} console.log(db.url);`, scenarios).cucumber(),
      1,
      'Postgres is not running here yet',
    );
  });

  it('runs the example through HTTP', async () => {
    exits(await exampleProject().cucumber(), 0, /\d\d scenarios \(\d\d passed\)/);
  });
});

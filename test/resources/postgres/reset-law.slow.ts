import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { ordinaryUser, query, runningDatabase } from '../../helpers/database.js';
import { needsPostgres, postgresUrl } from '../../helpers/needs.js';
import { describeDatabase, SCHEMA, UNDONE_BY_REBUILDING, UNDONE_IN_PLACE } from './awkward-schema.js';

const TABLES = [
  'parents',
  'children',
  'seasons',
  'tickets',
  'animals',
  'cats',
  'audit',
  'accounts',
  'members',
  'invoices',
];
const table = fc.constantFrom(...TABLES);
const write = fc.oneof(
  table.map((name) => `insert into ${name} default values`),
  table.map((name) => `delete from ${name}`),
  table.map((name) => `truncate ${name} cascade`),
  table.map((name) => `insert into ${name} table ${name}`),
  fc.constant("alter table accounts alter holder type text using 'rewritten'"),
);
const unseenWrite = fc.tuple(table, write).map(
  ([name, sql]) => `alter table ${name} disable trigger cucumber_claims_note_write; ${sql};
    alter table ${name} enable always trigger cucumber_claims_note_write`,
);
const statement = fc.oneof(
  { arbitrary: write, weight: 8 },
  { arbitrary: unseenWrite, weight: 2 },
  { arbitrary: fc.constantFrom(...UNDONE_IN_PLACE), weight: 8 },
  { arbitrary: fc.constantFrom(...UNDONE_BY_REBUILDING), weight: 1 },
);

/** Its lines are sorted, as a table's rows have no order. Newer versions add a random key to each dump. */
function pgDump(url) {
  const dump = execFileSync('pg_dump', ['--create', '--exclude-schema=cucumber_claims', url], { encoding: 'utf8' });
  return dump
    .replace(/cucumber_claims_[0-9a-f]{12}\w*/g, 'database')
    .split('\n')
    .filter((line) => !/^\\(un)?restrict /.test(line))
    .sort();
}

async function holdsTheLaw(engine, witness, numRuns) {
  const { db, reset, close } = await runningDatabase({ engine, sql: SCHEMA });
  try {
    const migrated = await witness(db.url);
    let changed = 0;
    const law = fc.asyncProperty(fc.array(statement, { minLength: 1, maxLength: 5 }), async (statements) => {
      // Some can't follow others. What the database refuses is one more thing that an application may try.
      for (const sql of statements) await query(db.url, sql).then(() => changed++, String);
      await reset();
      assert.deepEqual(await witness(db.url), migrated);
    });
    await fc.assert(law, { seed: 20, numRuns });
    assert.ok(changed > numRuns);
  } finally {
    await close();
  }
}

describe('after random writes and DDL, a reset gives what the migration left', () => {
  const dumpAsSuperuser = (url) =>
    pgDump(Object.assign(new URL(postgresUrl), { pathname: new URL(url).pathname }).href);

  it('by pg_dump, as a superuser', needsPostgres(), () => holdsTheLaw(postgresUrl, dumpAsSuperuser, 25));

  it('by pg_dump, as a user who may only create databases', needsPostgres(), async () => {
    const { url, remove } = await ordinaryUser(postgresUrl);
    await holdsTheLaw(url, dumpAsSuperuser, 25).finally(remove);
  });

  // pg_dump refuses a server that is newer than itself, and neither package brings its own.
  it("by Postgres's own descriptions, on the local engine", () => holdsTheLaw('local', describeDatabase, 20));

  it("by Postgres's own descriptions, on the embedded engine", () => holdsTheLaw('embedded', describeDatabase, 12));
});

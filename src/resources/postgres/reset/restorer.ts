import type { Client } from 'pg';
import { ResourceProblem } from '../../broken.js';
import { SHAPE, type Snapshot, seedOf, TABLE_NAMES, type Table } from './snapshot.js';

/** Deleted rows slow every later scan, and PGlite has no autovacuum. */
const RESETS_PER_VACUUM = 100;

export interface Writes {
  tables: Table[];
  shapeChanged: boolean;
}

/** Puts a worker's database back as it was just after the migration. */
export class Restorer {
  readonly #toVacuum = new Set<string>(['cucumber_claims.written']);
  #resets = 0;

  constructor(
    private readonly client: Client,
    private readonly snapshot: Snapshot,
  ) {}

  async writes(): Promise<Writes> {
    const { rows } = await this.client.query(
      `select array(select distinct relid from cucumber_claims.written) as oids, (${SHAPE}) as shape`,
    );
    const [{ oids, shape }] = rows;
    // A write through a parent is noted on the parent, and lands in its partitions.
    const tables = this.#closure(oids, (table, included) => table.parents.some((oid) => included.has(oid)));
    return { tables, shapeChanged: shape !== this.snapshot.shape };
  }

  async newTables(): Promise<string[]> {
    const { rows } = await this.client.query(TABLE_NAMES);
    return rows.filter(({ oid }) => !this.snapshot.tables.some((table) => table.oid === oid)).map(({ sql }) => sql);
  }

  async restore(): Promise<void> {
    const { tables, shapeChanged } = await this.writes();
    if (shapeChanged) await this.#dropNewTables();
    const { sequenceResets, materializedViews, isSuperuser } = this.snapshot;
    const statements = [
      "set local lock_timeout = '3s'; set local synchronous_commit = off; set local row_security = off",
      ...(tables.length === 0 ? [] : isSuperuser ? this.#asSuperuser(tables) : this.#asOwner(tables)),
      ...(tables.length === 0 ? [] : materializedViews.map((view) => `refresh materialized view ${view}`)),
      ...sequenceResets,
    ];
    try {
      // Sent as one, they are one transaction and one round trip.
      await this.client.query(statements.join(';\n'));
    } catch (error) {
      if ((error as { code?: string }).code !== '55P03') throw error;
      throw new ResourceProblem(
        'A table is still locked by an earlier case.',
        'Have the application end its transactions, or close its pool in dispose().',
      );
    }
    for (const { sql, holdsRows } of tables) if (holdsRows) this.#toVacuum.add(sql);
    if (++this.#resets % RESETS_PER_VACUUM === 0)
      await this.client.query(`vacuum (skip_locked, truncate false) ${[...this.#toVacuum].join()}`);
  }

  /** As a replica, neither foreign keys nor the application's triggers act, so only the written tables matter. */
  #asSuperuser(tables: Table[]): string[] {
    return [
      'set local session_replication_role = replica',
      ...deletes(tables),
      ...inserts(tables),
      forget(tables),
      'set local session_replication_role = origin',
    ];
  }

  /** Foreign keys act, so the tables that point at the written ones go too, in one statement that is checked at its end. */
  #asOwner(written: Table[]): string[] {
    const tables = this.#closure(
      written.map(({ oid }) => oid),
      (table, included) => [...table.references, ...table.parents].some((oid) => included.has(oid)),
    );
    const asOne = (statements: string[]): string[] =>
      statements.length > 0 ? [`with ${statements.map((sql, index) => `s${index} as (${sql})`).join()} select`] : [];
    const triggers = (verb: string): string[] =>
      tables
        .filter(({ holdsRows }) => holdsRows)
        .flatMap(({ sql, triggers: names }) => names.map((name) => `alter table ${sql} ${verb} trigger ${name}`));
    // A cascade notes even an empty table as written, so all of them are forgotten.
    return [
      ...triggers('disable'),
      ...asOne(deletes(tables)),
      ...asOne(inserts(tables)),
      'set constraints all immediate',
      ...triggers('enable'),
      forget(tables),
    ];
  }

  #closure(oids: number[], joins: (table: Table, included: Set<number>) => boolean): Table[] {
    const included = new Set(oids);
    for (let size = 0; size < included.size; ) {
      size = included.size;
      for (const table of this.snapshot.tables) if (joins(table, included)) included.add(table.oid);
    }
    return this.snapshot.tables.filter(({ oid }) => included.has(oid));
  }

  async #dropNewTables(): Promise<void> {
    const names = await this.newTables();
    if (names.length > 0) await this.client.query(`set local lock_timeout = '3s'; drop table ${names.join()} cascade`);
    if (!(await this.writes()).shapeChanged) return;
    throw new ResourceProblem(
      'An earlier case dropped or altered a table, which a reset cannot undo.',
      'Make changes to the schema in migrate().',
    );
  }
}

function deletes(tables: Table[]): string[] {
  return tables.filter(({ holdsRows }) => holdsRows).map(({ sql }) => `delete from only ${sql}`);
}

function inserts(tables: Table[]): string[] {
  return tables
    .filter(({ isSeeded }) => isSeeded)
    .map(
      (table) =>
        `insert into ${table.sql} (${table.columns.join()}) overriding system value select * from ${seedOf(table)}`,
    );
}

function forget(tables: Table[]): string {
  return `delete from cucumber_claims.written where relid in (${tables.map(({ oid }) => oid).join()})`;
}

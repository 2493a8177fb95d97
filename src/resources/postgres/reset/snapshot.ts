import type { Client } from 'pg';

/** A table as it was just after the migration. */
export interface Table {
  oid: number;
  schema: string;
  name: string;
  /** Quoted and qualified. */
  sql: string;
  /** Quoted, and without generated ones. */
  columns: string[];
  /** False for the parent of partitions, which has no rows of its own. */
  holdsRows: boolean;
  isSeeded: boolean;
  /** The tables that it inherits from, or is a partition of. */
  parents: number[];
  /** The tables that its foreign keys point at. */
  references: number[];
  /** The application's own triggers, quoted. */
  triggers: string[];
}

export interface Snapshot {
  tables: Table[];
  /** Statements that put the sequences back. */
  sequenceResets: string[];
  materializedViews: string[];
  isSuperuser: boolean;
  shape: string;
}

const IS_THE_APPLICATIONS = `c.oid >= 16384 and c.relpersistence <> 't' and c.relnamespace <> 'cucumber_claims'::regnamespace`;
const IS_NO_EXTENSIONS = `not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`;
const QUALIFIED = `format('%s.%I', c.relnamespace::regnamespace, c.relname)`;

/** Changes when a table is created, dropped or renamed, or gets a column. */
export const SHAPE = `select md5(coalesce(string_agg(concat_ws(' ', c.oid, c.relname, c.relnatts), ',' order by c.oid), '')) from pg_class c
  where c.relkind in ('r', 'p') and ${IS_THE_APPLICATIONS}`;

export const TABLE_NAMES = `select c.oid::int8::float8 as oid, ${QUALIFIED} as sql from pg_class c
  where c.relkind in ('r', 'p') and ${IS_THE_APPLICATIONS} and ${IS_NO_EXTENSIONS}`;

export function seedOf({ oid }: Table): string {
  return `cucumber_claims.seed_${oid}`;
}

/**
 * Copies the seed rows into a schema of the library's own, and has a trigger note each table that is
 * written. A reset then costs by the tables that a case touched, and not by all there are.
 */
export async function takeSnapshot(client: Client): Promise<Snapshot> {
  await client.query(`
    create schema cucumber_claims;
    create unlogged table cucumber_claims.written (relid oid not null);
    create function cucumber_claims.note_write() returns trigger language plpgsql security definer set search_path = pg_catalog
      as 'begin insert into cucumber_claims.written values (tg_relid); return null; end'`);

  const { rows: tables } = await client.query<Table>(`
    select c.oid::int8::float8 as oid, n.nspname as schema, c.relname as name, ${QUALIFIED} as sql, c.relkind = 'r' as "holdsRows",
      array(select quote_ident(attname) from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '' order by attnum) as columns,
      array(select inhparent from pg_inherits where inhrelid = c.oid) as parents,
      array(select confrelid from pg_constraint where conrelid = c.oid and contype = 'f') as references,
      array(select quote_ident(tgname) from pg_trigger where tgrelid = c.oid and not tgisinternal and tgenabled = 'O') as triggers
    from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where c.relkind in ('r', 'p') and ${IS_THE_APPLICATIONS} and ${IS_NO_EXTENSIONS} order by c.oid`);

  await client.query('set row_security = off');
  for (const table of tables) {
    table.isSeeded = (await client.query(`select from only ${table.sql} limit 1`)).rowCount === 1;
    await client.query(`
      ${table.isSeeded ? `create table ${seedOf(table)} as select ${table.columns.join()} from only ${table.sql};` : ''}
      create trigger cucumber_claims_note_write after insert or update or delete or truncate on ${table.sql}
        for each statement execute function cucumber_claims.note_write();
      alter table ${table.sql} enable always trigger cucumber_claims_note_write`);
  }
  await client.query('reset row_security');

  const column = async <T>(sql: string): Promise<T[]> =>
    (await client.query({ text: sql, rowMode: 'array' })).rows.map(([value]) => value);
  return {
    tables,
    sequenceResets: await sequenceResets(client),
    materializedViews: await column(
      `select ${QUALIFIED} from pg_class c where c.relkind = 'm' and c.relispopulated and ${IS_THE_APPLICATIONS} order by c.oid`,
    ),
    isSuperuser: (await column(`select current_setting('is_superuser')`))[0] === 'on',
    shape: (await column<string>(SHAPE))[0] as string,
  };
}

async function sequenceResets(client: Client): Promise<string[]> {
  const { rows } = await client.query(`select c.oid, ${QUALIFIED} as sql, seqcache > 1 as "isCached"
    from pg_class c join pg_sequence on seqrelid = c.oid where ${IS_THE_APPLICATIONS} and ${IS_NO_EXTENSIONS}`);
  if (rows.length === 0) return [];
  const states: string[] = [];
  for (const { oid, sql } of rows) {
    const [{ last_value, is_called }] = (await client.query(`select last_value::text, is_called from ${sql}`)).rows;
    states.push(`select ${oid}::regclass, ${last_value}::int8, ${is_called}`);
  }
  await client.query(`create table cucumber_claims.sequences (id, value, is_called) as ${states.join(' union all ')}`);
  return [
    // Only a restart makes the application's connections drop the values that they have cached.
    ...rows.filter(({ isCached }) => isCached).map(({ sql }) => `alter sequence ${sql} restart`),
    'select count(setval(id, value, is_called)) from cucumber_claims.sequences',
  ];
}

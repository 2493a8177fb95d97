/** Postgres gives lower ids only to its own objects. */
export const FIRST_ID = 16384;

const PUBLIC_SCHEMA = 2200;
const THIS_DATABASE = '(select oid from pg_database where datname = current_database())';
const byId = (column: string, names: string): [string, string][] =>
  names.split(/\s+/).map((name) => [`pg_${name}`, `${column} >= ${FIRST_ID}`]);

/** The system tables that can't gain a row unless pg_depend does, each with the rows that can be the application's. */
const DEPENDENT_CATALOGS: [name: string, rows: string][] = [
  ...byId(
    'oid',
    `class type proc constraint trigger rewrite policy attrdef enum extension collation operator opclass opfamily
    conversion statistic_ext ts_config ts_dict event_trigger publication_rel foreign_server`,
  ),
  ...byId('indexrelid', 'index'),
  ...byId('inhrelid', 'inherits'),
  ...byId('seqrelid', 'sequence'),
  ...byId('ftrelid', 'foreign_table'),
  ...byId('mapcfg', 'ts_config_map'),
];

/** The system tables that say what a database is made of. */
const CATALOGS: [name: string, rows: string][] = [
  ...DEPENDENT_CATALOGS,
  ...byId('objid', 'depend'),
  ...byId('oid', 'cast publication foreign_data_wrapper default_acl'),
  ['pg_attribute', `attrelid >= ${FIRST_ID} and attnum > 0`],
  ['pg_description', `objoid >= ${FIRST_ID} or objoid = ${PUBLIC_SCHEMA}`],
  ['pg_namespace', 'true'],
  ['pg_largeobject_metadata', 'true'],
  ['pg_database', 'datname = current_database()'],
  ['pg_db_role_setting', `setdatabase = ${THIS_DATABASE}`],
];

/** A SQL expression for the names of those that the stamp can leave out, as pg_depend would show their first row. */
export const UNUSED_CATALOGS = `array_remove(array[${DEPENDENT_CATALOGS.map(
  ([name, rows]) => `(select '${name}' where not exists (select from ${name} where ${rows}))`,
).join()}], null)`;

const LARGE_OBJECTS = `(select md5(string_agg(md5(lo_get(oid)), '' order by oid)) from pg_largeobject_metadata)`;

/**
 * A SQL expression that is cheap, and changes with any DDL, even DDL that a later statement undid: each version of a row
 * carries the id of the transaction that wrote it. No trigger sees a refresh, so materialised views are in it too.
 */
export function stampOf(unusedCatalogs: readonly string[], materializedViews: readonly string[]): string {
  const versions = (rows: string): string => `hash_array_extended(array(select xmin from ${rows}), 0)`;
  const parts = [
    ...CATALOGS.filter(([name]) => !unusedCatalogs.includes(name)).map(([name, rows]) =>
      versions(`${name} where ${rows}`),
    ),
    ...materializedViews.map(versions),
    LARGE_OBJECTS,
  ];
  return `md5(array[${parts.map((part) => `${part}::text`).join()}]::text)`;
}

/** Where and how a table is stored, which TRUNCATE, VACUUM and REFRESH change. */
const STORAGE = `relfilenode, reltoastrelid, relpages, reltuples, relallvisible, relallfrozen, relfrozenxid, relminmxid, relhasindex,
  relhasrules, relhastriggers, relhassubclass, relispopulated, indcheckxmin, datfrozenxid, datminmxid, dathasloginevt`;
const NO_TOAST = `not in (select oid from pg_class where relnamespace = 'pg_toast'::regnamespace)`;
const DEFINING_ROWS: Record<string, string> = {
  pg_class: `oid ${NO_TOAST}`,
  pg_attribute: `attrelid ${NO_TOAST}`,
  pg_index: `indexrelid ${NO_TOAST}`,
  pg_depend: `objid ${NO_TOAST}`,
  pg_namespace: `nspname !~ '^pg_(toast_)?temp_'`,
};

/** A SQL expression that is thorough, and changes only if some object is now defined otherwise. */
export const DEFINITIONS = `array[${CATALOGS.map(
  ([name, rows]) =>
    `(select sum(hashtextextended((to_jsonb(c) - '{${STORAGE}}'::text[])::text, 0))::text
      from ${name} c where (${rows}) and ${DEFINING_ROWS[name] ?? 'true'})`,
).join()}, ${LARGE_OBJECTS}]::text`;

const DROPPABLE = 'class type proc namespace trigger rewrite policy extension statistic_ext largeobject_metadata';
const OBJECTS = DROPPABLE.split(' ')
  .map((name) => `select 'pg_${name.replace('_metadata', '')}'::regclass as catalog, oid as id from pg_${name}`)
  .join(' union all ');

export const HIGHEST_ID = `(select max(id)::int8 from (${OBJECTS}) objects)`;

/** Drops what it can of the objects made since. It need not be right, as the definitions are compared afterwards. */
export function dropObjectsAfter(highestId: number): string {
  return `do $$ declare made record; parent regclass; begin
    for made in select catalog, id, type, identity from (${OBJECTS}) objects, pg_identify_object(catalog, id, 0)
      where id > ${highestId} and identity !~ '^pg_' and not exists (
        select from pg_depend where classid = catalog and objid = id and objsubid = 0 and deptype in ('i', 'e', 'P'))
      order by id desc
    loop begin
      if made.type = 'large object' then perform lo_unlink(made.id); continue; end if;
      -- While it is attached, a partition would take its parent's foreign keys with it.
      select inhparent into parent from pg_inherits join pg_class c on c.oid = inhrelid where inhrelid = made.id and relispartition and made.type = 'table';
      if found then execute format('alter table %s detach partition %s', parent, made.identity); end if;
      execute format('drop %s if exists %s cascade', replace(made.type, ' object', ''), made.identity);
    exception when lock_not_available then raise; when others then null;
    end; end loop; end $$`;
}

import type { Client } from 'pg';
import { type MarkedRow, rowTable } from '../../../comparison/row-table.js';
import { without } from '../../../comparison/without.js';
import { nearest } from '../../../failures/wording.js';
import { ResourceProblem } from '../../broken.js';
import type { Restorer } from './restorer.js';
import { seedOf, type Table } from './snapshot.js';

/** The tables outside these names. A name is `table` or `schema.table`, and covers the table's partitions. */
export function tablesOutside(names: readonly string[], tables: readonly Table[]): number[] {
  const excused = new Set<number>();
  for (const name of names) {
    const alike = tables.filter((table) => table.name === name);
    const table =
      tables.find((candidate) => `${candidate.schema}.${candidate.name}` === name || candidate.sql === name) ??
      (alike.length === 1 ? alike[0] : alike.find(({ schema }) => schema === 'public'));
    if (!table) {
      const guess = alike[0] ? `${alike[0].schema}.${name}` : nearest(name, tables.map(shortName));
      throw new ResourceProblem(
        `claimedTables or ignoredTables has "${name}", which names no one table.`,
        guess ? `Did you mean "${guess}"?` : 'Create it in migrate().',
      );
    }
    excused.add(table.oid);
  }
  const isExcused = (table: Table | undefined): boolean =>
    table !== undefined &&
    (excused.has(table.oid) || table.parents.some((oid) => isExcused(tables.find((parent) => parent.oid === oid))));
  return tables.filter((table) => table.holdsRows && !isExcused(table)).map(({ oid }) => oid);
}

/** Notices changes to the tables that no claim speaks for. */
export class TableWatch {
  readonly #baselines = new Map<number, string[]>();

  constructor(
    private readonly client: Client,
    private readonly restorer: Restorer,
    private readonly watched: readonly number[],
  ) {}

  /** What hooks and set-ups wrote is part of the start. */
  async markUnchanged(): Promise<void> {
    this.#baselines.clear();
    const { tables } = await this.restorer.writes();
    for (const table of tables.filter(({ oid }) => this.watched.includes(oid)))
      this.#baselines.set(table.oid, await this.#rows(table, `only ${table.sql}`));
  }

  async changes(): Promise<string | undefined> {
    const { tables, shapeChanged } = await this.restorer.writes();
    const changes: string[] = [];
    for (const table of tables.filter(({ oid }) => this.watched.includes(oid))) {
      const before = this.#baselines.get(table.oid) ?? (table.isSeeded ? await this.#rows(table, seedOf(table)) : []);
      const after = await this.#rows(table, `only ${table.sql}`);
      const marked = (mark: MarkedRow['mark'], rows: string[], note: string): MarkedRow[] =>
        rows.map((row) => ({ mark, row: JSON.parse(row), note }));
      const rows = [
        ...marked('-', without(before, after, String), 'before this step'),
        ...marked('+', without(after, before, String), 'after it'),
      ];
      if (rows[0])
        changes.push(
          `The table ${shortName(table)} changed, and is in neither claimedTables nor ignoredTables:\n${rowTable(Object.keys(rows[0].row), rows)}`,
        );
    }
    if (shapeChanged) {
      const created = await this.restorer.newTables();
      changes.push(
        created.length > 0 ? `New tables were created: ${created.join(', ')}` : 'A table was dropped or altered.',
      );
    }
    return changes.join('\n\n') || undefined;
  }

  async #rows({ columns }: Table, source: string): Promise<string[]> {
    const { rows } = await this.client.query(
      `select row_to_json(r.*)::text as row from (select ${columns.join()} from ${source}) r`,
    );
    return rows.map(({ row }) => row);
  }
}

function shortName({ schema, name }: Table): string {
  return schema === 'public' ? name : `${schema}.${name}`;
}

import pg from 'pg';
import { inject, injectable } from 'tsyringe';

@injectable()
export class Database {
  readonly #pool: pg.Pool;

  constructor(@inject('DatabaseUrl') url: string) {
    this.#pool = new pg.Pool({ connectionString: url, max: 2 });
    // An idle connection that breaks is replaced. A query on a dead server still fails.
    this.#pool.on('error', () => undefined);
  }

  async query<Row>(sql: string, ...values: unknown[]): Promise<Row[]> {
    return (await this.#pool.query(sql, values)).rows;
  }

  dispose(): Promise<void> {
    return this.#pool.end();
  }
}

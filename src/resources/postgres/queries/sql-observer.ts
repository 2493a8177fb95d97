import { type Claim, definitionOfClaim } from '../../../claims/claim.js';
import { Observes, observers } from '../../../claims/verifiers.js';
import { TestMistake } from '../../../failures/failure.js';
import { formatPlace, type Place } from '../../../failures/place.js';
import { AS_TEXT } from '../client.js';
import { observation, type TextResult } from './observation.js';
import type { QueryPool } from './query-pool.js';

export function declareSqlObserver(
  claim: Claim,
  sql: string,
  options: { within?: number } | undefined,
  place: Place,
  pool: () => QueryPool,
): void {
  const user = `db.observes() at ${formatPlace(place)}`;
  const definition = definitionOfClaim(claim, user);
  if (typeof sql !== 'string' || !sql.trim()) throw new TestMistake(`${user} needs a query, as text.`);
  let parsers: Promise<typeof import('pg').types> | undefined;

  class Query {
    async observe(context?: { subject?: unknown }): Promise<never> {
      const values = context?.subject !== undefined && /\$1\b/.test(sql) ? [context.subject] : [];
      const config = { text: sql, values, rowMode: 'array', types: AS_TEXT };
      const result = (await pool().query(config)) as TextResult;
      parsers ??= import('pg').then(({ default: pg }) => pg.types);
      const types = await parsers;
      return observation(definition, result, `The query of ${user}`, (type) => types.getTypeParser(type)) as never;
    }
  }
  Observes(claim, options)(Query);
  Object.assign(observers.at(-1) as object, { place, name: 'db.observes' });
}

import type { Client } from 'pg';
import type { Write, WriteProgress, WriteWatch } from '../write-control.js';
import { ask, askRows } from './client.js';
import { SESSION_IS_HELD } from './session-sql.js';

// All that steers a write is a sequence or an advisory lock. Those take effect at once, for every session and
// snapshot, outlast a rollback, and add no conflicts to a serialisable transaction.
const BEGUN = "'cucumber_claims.writes_begun'";
/** It has a value only during a watch: the number of the write to fail, or 0. */
const FAILING = "'cucumber_claims.failing_write'";
/** The first key of the advisory locks that hold writes. The second is the write's number. */
const HOLD = 1_668_047_209;

export const CONTROL_OBJECTS = [
  'create sequence cucumber_claims.writes_begun minvalue 0',
  'create sequence cucumber_claims.failing_write minvalue 0',
  `create function cucumber_claims.control_write(relid oid, operation text) returns void language plpgsql set lock_timeout = 0 as $$
    declare
      statement text := concat(statement_timestamp(), ' ', relid, ' ');
      previous text := current_setting('cucumber_claims.last_write', true);
      number int;
    begin
      perform set_config('cucumber_claims.last_write', statement || operation, true);
      -- An upsert fires the trigger for its insert, and again for its update.
      if operation = 'UPDATE' and previous = statement || 'INSERT' and current_query() ~* '\\mdo\\s+update\\M' then return; end if;
      number := nextval(${BEGUN});
      perform pg_advisory_lock_shared(${HOLD}, number), pg_advisory_unlock_shared(${HOLD}, number);
      if number = pg_sequence_last_value(${FAILING}) then
        raise 'The write to % was made to fail by cucumber-claims.', relid::regclass using errcode = 'io_error';
      end if;
      insert into cucumber_claims.written values (relid, number, lower(operation), pg_backend_pid());
    end $$`,
];

/** The first statement of the trigger that every write fires. A deeper one comes from a cascade or another trigger. */
export const CONTROL_WRITE = `if pg_sequence_last_value(${FAILING}) is not null and pg_trigger_depth() = 1 then
  perform cucumber_claims.control_write(tg_relid, tg_op); end if;`;

const PROGRESS = `(select json_build_object(
    'begun', coalesce(pg_sequence_last_value(${BEGUN}), 0),
    'held', coalesce(array_agg(objid::int8 order by objid) filter (where is_hold), '{}'),
    'blocked', count(distinct pid) filter (where not is_hold))
  from (select pid, objid, locktype = 'advisory' and classid = ${HOLD} and objsubid = 2 as is_hold from pg_lock_status()
    where not granted and pid in (select pid from pg_stat_get_activity(null)
      where usesysid is not null and datid = (select oid from pg_database where datname = current_database()))) waits)`;

export class PostgresWriteWatch implements WriteWatch {
  #hasEnded = false;

  private constructor(private readonly client: Client) {}

  static async begin(client: Client): Promise<PostgresWriteWatch> {
    await client.query(`update cucumber_claims.written set number = null where number is not null;
      select setval(${BEGUN}, 0), setval(${FAILING}, 0)`);
    return new PostgresWriteWatch(client);
  }

  hold(number: number): Promise<void> {
    return this.#steer(`pg_advisory_lock(${HOLD}, ${number})`);
  }

  release(number: number): Promise<void> {
    return this.#steer(`pg_advisory_unlock(${HOLD}, ${number})`);
  }

  /** One write at a time is set to fail. */
  fail(number: number): Promise<void> {
    return this.#steer(`setval(${FAILING}, ${number})`);
  }

  progress(): Promise<WriteProgress> {
    return ask(this.client, PROGRESS);
  }

  writes(): Promise<Write[]> {
    return askRows(
      this.client,
      `select number, concat(nullif(nspname, 'public') || '.', relname) as table, operation, session
        from cucumber_claims.written join pg_class c on c.oid = relid join pg_namespace n on n.oid = relnamespace
        where number is not null order by number`,
    );
  }

  async end(): Promise<void> {
    const ending = this.#steer(`setval(${FAILING}, 0, false), pg_advisory_unlock_all()`);
    this.#hasEnded = true;
    await ending.catch((error: { code?: string }) => {
      // On PGlite an open transaction keeps the library out. The reset ends it, and puts both sequences back.
      if (error.code !== SESSION_IS_HELD) throw error;
    });
  }

  /** A late call must not touch the watch that came after this one. */
  async #steer(expression: string): Promise<void> {
    if (!this.#hasEnded) await this.client.query(`select ${expression}`);
  }
}

/** A step is a multiple of the sequence's increment. One that would use up over half of what is left is not taken. */
export async function skipSequences(client: Client): Promise<void> {
  await client.query(`select setval(id, (position + step)::int8) from (
    select id, seqmin, seqmax, coalesce(pg_sequence_last_value(id), value)::numeric as position,
      seqincrement::numeric * (1000 + 137 * row_number() over (order by id)) as step
    from cucumber_claims.sequences join pg_sequence on seqrelid = id join pg_class c on c.oid = id
    where relnamespace <> 'cucumber_claims'::regnamespace) sequences
    where position + 2 * step between seqmin and seqmax`);
}

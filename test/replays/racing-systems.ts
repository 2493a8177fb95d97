// Small systems on Postgres, each in sound and racing forms. The tests and the benchmark share them.
import { type Act, Actor, claim, first, Refusal, system } from 'cucumber-claims';
import { postgres } from 'cucumber-claims/postgres';
import pg from 'pg';
import { z } from 'zod';

const SCHEMA = `
  create table accounts (name text primary key, balance int not null);
  insert into accounts values ('Ann', 100), ('Bo', 100), ('Cy', 0);
  create table users (id serial primary key, name text not null, token uuid default gen_random_uuid(), joined timestamptz(0) default now());
  create table unique_users (like users including all, unique (name));
  create table doctors (name text primary key, on_call boolean not null);
  insert into doctors values ('Di', true), ('Ed', true), ('Flo', true);
  create table leaves (id serial primary key, doctor text not null)`;

export const db = postgres({
  engine: 'local',
  async migrate(url) {
    const client = new pg.Client(url);
    await client.connect();
    await client.query(SCHEMA).finally(() => client.end());
  },
});

let pool: pg.Pool;
system({
  resources: [
    db,
    {
      name: 'The pool',
      connect() {
        pool = new pg.Pool({ connectionString: db.url, options: '-c deadlock_timeout=200ms' }).on('error', () => {});
      },
      disconnect: () => pool.end(),
    },
  ],
});

async function transaction<T>(isolation: string, work: (client: pg.PoolClient) => Promise<T>): Promise<T> {
  const client = await pool.connect();
  try {
    await client.query(`begin isolation level ${isolation}`);
    const result = await work(client);
    await client.query('commit');
    return result;
  } catch (error) {
    await client.query('rollback');
    throw error;
  } finally {
    client.release();
  }
}

const codeOf = (error: unknown): unknown => (error as { code?: string }).code;
const Account = z.object({ name: z.string(), balance: z.number() });
const User = z.object({ id: z.number(), name: z.string(), token: z.string(), joined: z.date() });
const Doctor = z.object({ name: z.string(), onCall: z.boolean() });

export const Accounts = claim.list('accounts', Account, { key: 'name', singular: 'account', initial: 'observed' });
const Users = claim.list('users', User, { key: 'name', singular: 'user' });
const Doctors = claim.list('doctors', Doctor, { key: 'name', singular: 'doctor', initial: 'observed' });
db.observes(Accounts, 'select * from accounts');
db.observes(Users, 'select * from users union all select * from unique_users');
db.observes(Doctors, 'select * from doctors');

const How = z.enum(['row lock', 'no lock', 'no transaction', 'hides errors', 'locks in any order', 'gives way']);

@Actor()
export class Pay {
  static params = z.object({ from: z.string(), to: z.string(), amount: z.number(), how: How });

  async act({ params: { from, to, amount, how }, claims }: Act<typeof Pay>): Promise<{ left: number }> {
    const pay = async (client: pg.Pool | pg.PoolClient): Promise<number> => {
      if (how === 'row lock')
        await client.query('select from accounts where name in ($1, $2) order by name for update', [from, to]);
      const lock = how === 'locks in any order' || how === 'gives way' ? 'for update' : '';
      const [{ balance }] = (await client.query(`select balance from accounts where name = $1 ${lock}`, [from])).rows;
      if (balance < amount) throw new Refusal('not enough money');
      await client.query('update accounts set balance = $2 where name = $1', [from, balance - amount]);
      await client.query('update accounts set balance = balance + $2 where name = $1', [to, amount]).catch((error) => {
        if (how !== 'hides errors') throw error;
      });
      return balance - amount;
    };
    const paying = how === 'no transaction' || how === 'hides errors' ? pay(pool) : transaction('read committed', pay);
    const left = await paying.catch((error) => {
      throw how === 'gives way' && codeOf(error) === '40P01' ? new Refusal('please try again') : error;
    });
    const accounts = claims.of(Accounts);
    for (const [name, change] of [
      [from, -amount],
      [to, amount],
    ] as const)
      accounts.update(name, { balance: (accounts.get(name)?.balance ?? 0) + change });
    return { left };
  }
}

/** It claims the id, the token and the time as the system gives them, so nothing declares them as made up. */
@Actor()
export class SignUp {
  static params = z.object({ name: z.string(), table: z.enum(['users', 'unique_users']) });

  async act({ params: { name, table }, claims }: Act<typeof SignUp>): Promise<unknown> {
    if ((await pool.query(`select from ${table} where name = $1`, [name])).rowCount)
      throw new Refusal('the name is taken');
    const { rows } = await pool.query(`insert into ${table} (name) values ($1) returning *`, [name]).catch((error) => {
      throw codeOf(error) === '23505' ? new Refusal('somebody was quicker') : error;
    });
    claims.of(Users).add(rows[0]);
    return rows[0];
  }
}

@Actor()
export class TakeLeave {
  static params = z.object({ name: z.string(), isolation: z.enum(['serializable', 'repeatable read']) });

  async act({ params: { name, isolation }, claims }: Act<typeof TakeLeave>): Promise<number> {
    const leave = async (client: pg.PoolClient): Promise<number> => {
      const others = await client.query('select from doctors where on_call and name <> $1', [name]);
      if (others.rowCount === 0) throw new Refusal('somebody must stay on call');
      const { rows } = await client.query('insert into leaves (doctor) values ($1) returning id', [name]);
      await client.query('update doctors set on_call = false where name = $1', [name]);
      return rows[0].id;
    };
    const retrying = (): Promise<number> =>
      transaction(isolation, leave).catch((error) => (codeOf(error) === '40001' ? retrying() : Promise.reject(error)));
    const id = await retrying();
    claims.of(Doctors).update(name, { onCall: false });
    return id;
  }
}

export const pay = (from: string, to: string, amount: number, how: z.input<typeof How>) =>
  first(Pay, { from, to, amount, how });

const paying = (how: z.input<typeof How>) =>
  first()
    .atTheSameTime(pay('Ann', 'Bo', 80, how), pay('Ann', 'Cy', 80, how))
    .someRefused(1);

const signingUp = (table: 'users' | 'unique_users') =>
  first()
    .atTheSameTime(...[1, 2].map(() => first(SignUp, { name: 'Gus', table })))
    .someRefused(1);

const leaving = (isolation: 'serializable' | 'repeatable read') =>
  first(TakeLeave, { name: 'Flo', isolation })
    .atTheSameTime(...['Di', 'Ed'].map((name) => first(TakeLeave, { name, isolation })))
    .someRefused(1);

export const SOUND = [
  paying('row lock').asCase('row locks'),
  signingUp('unique_users').asCase('unique constraint'),
  leaving('serializable').asCase('serialisable with retry'),
];

export const RACING = [
  paying('no lock').asCase('lost update'),
  signingUp('users').asCase('check, then insert'),
  leaving('repeatable read').asCase('write skew'),
];

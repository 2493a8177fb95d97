import assert from 'node:assert/strict';
import { after, it } from 'node:test';
import { Actor, claim, first, Observes, runCase, startResources, system } from 'cucumber-claims';
import { postgres } from 'cucumber-claims/postgres';
import pg from 'pg';
import { z } from 'zod';
import { says } from '../helpers/results.js';

const db = postgres({
  engine: 'embedded',
  async migrate(url) {
    const client = new pg.Client(url);
    await client.connect();
    await client.query('create table orders (id serial, name text, paid boolean); create table views (id serial)');
    await client.end();
  },
});
system({ resources: [db] });
const Orders = claim.list('orders', z.object({ id: z.number(), name: z.string(), paid: z.boolean() }), {
  key: 'name',
  singular: 'order',
});

/** It writes, as an observer that goes through an application may. That is no write of the act's. */
@Observes(Orders)
export class SeeOrders {
  async observe() {
    await db.query('insert into views default values');
    return db.query('select * from orders');
  }
}

@Actor()
class Order {
  static params = z.object({ onError: z.enum(['stop', 'undo', 'start again']) });
  async act({ params, claims }) {
    const order = async () => {
      await db.query("insert into orders (name, paid) values ('tea', false)");
      return db.query('update orders set paid = true returning *');
    };
    const [row] = await order().catch(async (error) => {
      if (params.onError !== 'stop') await db.query('delete from orders');
      if (params.onError === 'start again') return order();
      throw error;
    });
    claims.of(Orders).add(row);
  }
}

after(await startResources());
const interrupted = (onError) => runCase(first(Order, { onError }).allOrNothing().asCase(onError));

it('an act that is left half done fails', () =>
  assert.rejects(interrupted('stop'), /write 2 \(change "orders"\) +← made to fail/));

it('an act that undoes its work passes, and so does one that starts again under another id', async () => {
  says((await interrupted('undo')).summaries[0], '2 writes failed in turn', 'all was as before');
  says(
    (await interrupted('start again')).summaries[0],
    'write 2 (change "orders"): the act reported success, and all was as after',
  );
});

it('a single session gives no verdict on a race', () => {
  const order = first(Order, { onError: 'stop' });
  return assert.rejects(runCase(first().atTheSameTime(order, order).asCase('race')), /single session.*engine: 'local'/);
});

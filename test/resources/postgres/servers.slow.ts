import assert from 'node:assert/strict';
import { after, describe, it } from 'node:test';
import { databaseCode, ordinaryUser, query, RESET_SCENARIOS, userWith } from '../../helpers/database.js';
import { engineTests } from '../../helpers/engine-tests.js';
import { needsPostgres, postgresUrl } from '../../helpers/needs.js';
import { freePort } from '../../helpers/ports.js';
import { REDIS_CODE, REDIS_SCENARIOS } from '../../helpers/redis.js';
import { exits, omits } from '../../helpers/results.js';
import { toDos } from '../../helpers/to-dos.js';

describe('Postgres at a URL', needsPostgres(), async () => {
  // Other test files use the server at the same time, so these runs' databases are known by their owner.
  const databasesOf = (role) => query(postgresUrl, `select datname from pg_database where datdba = '${role}'::regrole`);
  const superuser = await userWith('superuser', postgresUrl);
  after(superuser.remove);
  engineTests(superuser.url, () => databasesOf(superuser.username));

  it('resets as a user who may only create databases, and never touches the one in the URL', async () => {
    const user = await ordinaryUser(postgresUrl);
    await query(postgresUrl, `create database claims_precious owner ${user.username}`);
    after(async () => {
      await query(postgresUrl, 'drop database claims_precious');
      await user.remove();
    });
    const url = Object.assign(new URL(user.url), { pathname: '/claims_precious' }).href;
    await query(url, "create table parents as select 'kept' as name");

    exits(await toDos(databaseCode(), RESET_SCENARIOS).cucumber([], { env: { CLAIMS_POSTGRES: url } }), 0);
    assert.deepEqual(await query(url, "select name, to_regnamespace('cucumber_claims') as own from parents"), [
      { name: 'kept', own: null },
    ]);
    assert.deepEqual(await databasesOf(user.username), [{ datname: 'claims_precious' }]);
  });

  it('shows no password when the server turns the user away', async () => {
    const url = postgresUrl.replace(/\/\/.*@/, '//ann@shop:sw0rdfish@');
    const ran = await toDos(databaseCode(), RESET_SCENARIOS).cucumber([], { env: { CLAIMS_POSTGRES: url } });
    exits(ran, 1, 'The environment is broken', 'ann@shop');
    omits(ran.output + JSON.stringify(ran.all('testRunFinished')), 'sw0rdfish');
  });
});

it('a server that is not there is not replaced by another engine, and its password is not shown', async () => {
  const address = `user:very-secret@127.0.0.1:${await freePort()}`;
  const postgres = await toDos(databaseCode(), RESET_SCENARIOS).cucumber([], {
    env: { CLAIMS_POSTGRES: `postgres://${address}/x` },
  });
  const redis = await toDos(REDIS_CODE, REDIS_SCENARIOS).cucumber([], { env: { CLAIMS_REDIS: `redis://${address}` } });
  for (const ran of [postgres, redis]) {
    exits(ran, 1, 'The environment is broken', 'ECONNREFUSED', 'Fix: Check that the server runs');
    omits(ran.output + JSON.stringify(ran.all('testRunFinished')), 'very-secret', 'MIGRATED');
  }
});

import assert from 'node:assert/strict';
import { after, describe, it } from 'node:test';
import { createClient } from 'redis';
import { needsRedis, redisUrl } from '../../helpers/needs.js';
import { REDIS_CODE, REDIS_SCENARIOS } from '../../helpers/redis.js';
import { exits } from '../../helpers/results.js';
import { toDos } from '../../helpers/to-dos.js';

describe('Redis at a URL', needsRedis(), () => {
  it("keeps workers apart, and leaves others' keys and none of its own", async () => {
    const client = await createClient({ url: redisUrl }).connect();
    const inEach = async (command) => {
      for (const database of [0, 15, 13]) await client.select(database).then(command);
      await client.select(0);
    };
    after(() => inEach(() => client.del('theirs')).finally(() => client.destroy()));
    await inEach(() => client.set('theirs', 'kept'));
    const keyspace = async () => (await client.info('keyspace')).match(/db\d+:keys=\d+/g);
    const before = await keyspace();
    const env = { CLAIMS_REDIS: redisUrl };

    exits(await toDos(REDIS_CODE, REDIS_SCENARIOS).cucumber(['--parallel', '2'], { env }), 0);
    assert.deepEqual(await keyspace(), before);
    const waiting = toDos(REDIS_CODE, { waits: ['Given I cache alone', 'When I wait for a signal'] });
    exits(await waiting.cucumber([], { env, when: { WAITING: (child) => child.kill('SIGINT') } }), 130);
    assert.deepEqual(await keyspace(), before);
    exits(
      await toDos(REDIS_CODE.replace('redis()', 'redis({ databases: [15] })'), REDIS_SCENARIOS).cucumber([], { env }),
      1,
      'no empty, unused database',
    );
    assert.deepEqual(await keyspace(), before);
  });
});

import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { createClient } from 'redis';
import { redis } from '../../../src/resources/redis/index.js';
import { needsRedis, redisUrl } from '../../helpers/needs.js';
import { config } from '../../helpers/project.js';
import { REDIS_CODE, REDIS_SCENARIOS } from '../../helpers/redis.js';
import { exits, omits } from '../../helpers/results.js';
import { actor, toDos } from '../../helpers/to-dos.js';

describe('Redis at a URL', needsRedis(), () => {
  it("keeps workers apart, and leaves others' keys and none of its own", async (test) => {
    const client = await createClient({ url: redisUrl }).connect();
    const inEach = async (command) => {
      for (const database of [0, 15, 13]) await client.select(database).then(command);
      await client.select(0);
    };
    test.after(() => inEach(() => client.del('theirs')).finally(() => client.destroy()));
    await inEach(() => client.set('theirs', 'kept'));
    const keyspace = async () => (await client.info('keyspace')).match(/db\d+:keys=\d+/g);
    const before = await keyspace();
    const env = { CLAIMS_REDIS: redisUrl };

    const ran = await toDos(REDIS_CODE, REDIS_SCENARIOS).cucumber(['--parallel', '2'], { env });
    exits(ran, 0);
    omits(ran.output, 'Pub/sub');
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

  it('sets its variable before the application is imported, and says that workers share channels', async () => {
    const files = {
      'cucumber.cjs': config({ claims: { resources: ['acceptance/resources.ts'] } }),
      'acceptance/resources.ts': `import { system } from 'cucumber-claims'; import { redis } from 'cucumber-claims/redis';
        export const cache = redis({ env: 'REDIS_URL' }); system({ resources: [cache] });`,
    };
    const code = `import { createClient } from 'redis'; import { cache } from './resources.js';
      const onImport = process.env.REDIS_URL;
      ${actor('I cache alone', "expect(onImport).toBe(cache.url); const client = await createClient({ url: onImport }).connect(); await client.subscribe('news', () => {}); client.destroy();")}`;
    const env = { CLAIMS_REDIS: redisUrl, REDIS_URL: `${redisUrl}/0` };
    exits(
      await toDos(code, REDIS_SCENARIOS, files).cucumber(['--parallel', '2'], { env }),
      0,
      'Pub/sub ignores database numbers',
    );
  });

  it("gives a worker's database to the one that takes its place, and never one that the URL names", async () => {
    const cache = redis({ engine: `${redisUrl}/15?db=14` });
    const shared = await cache.start({ signal: new AbortController().signal });
    const urls = [];
    try {
      for (const worker of [0, 1, 0]) {
        await cache.connect(shared, { worker, workers: 2 });
        urls.push(cache.url);
        cache.disconnect();
      }
    } finally {
      await cache.stop();
    }
    assert.equal(urls[2], urls[0]);
    assert.notEqual(urls[1], urls[0]);
    omits(urls.join(), '/15', '/14', 'db=');
  });
});

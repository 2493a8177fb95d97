import { actor } from './to-dos.js';

export const REDIS_CODE = `import { createClient } from 'redis';
import { redis } from 'cucumber-claims/redis';
const cache = redis();
system({ resources: [cache] });
${actor(
  'I cache alone',
  `const client = await createClient({ url: cache.url }).connect();
   try { await client.incr('count'); await sleep(50); expect([await client.keys('*'), await client.get('count')]).toEqual([['count'], '1']); }
   finally { client.destroy(); }`,
)}
${actor('I wait for a signal', 'console.log("WAITING"); await sleep(60000);', { options: '{ timeout: -1 }' })}`;

export const REDIS_SCENARIOS = Object.fromEntries(
  [1, 2, 3, 4, 5, 6].map((n) => [`cache ${n}`, ['When I cache alone']]),
);

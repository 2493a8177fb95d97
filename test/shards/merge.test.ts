import { it } from 'node:test';
import { exits, says } from '../helpers/results.js';
import { toDos } from '../helpers/to-dos.js';
import { shard } from './helpers.js';

it('a failed or empty shard is merged as that, and one from another selection or suite is refused', async () => {
  const small = toDos('', { '@a passes': ['When I pay in 1'], fails: ['Then the balance is 1'] });
  for (const index of [1, 2, 3]) await shard(small, index);
  exits(await small.cli(['merge', 'shards']), 1, 'Shard 2 (shards/2.ndjson) failed');
  says(small.read('reports/junit.xml'), 'tests="2"', 'failures="1"', 'The balance is 0, not 1');

  await shard(small, 1, '-t', 'not @a');
  exits(await small.cli(['merge', 'shards']), 1, 'did not choose its scenarios as shards/1.ndjson did');
  small.write({ 'features/a.feature': small.read('features/a.feature').replace('is 1', 'is 0') });
  await shard(small, 2);
  exits(await small.cli(['merge', 'shards']), 1, 'Shard 2/3 (shards/2.ndjson) ran other feature files');
});

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { openPage } from '../helpers/browser.js';
import { needsBrowser } from '../helpers/needs.js';
import { exampleProject } from '../helpers/project.js';
import { exits, says } from '../helpers/results.js';
import { shard } from './helpers.js';

describe('merging three shards of the example, each with two workers and a database', () => {
  const example = exampleProject();
  let names = [];
  before(async () => {
    const runs = [];
    for (const index of [1, 2, 3]) runs.push(await shard(example, index, '--parallel', '2'));
    for (const ran of runs) exits(ran, 0);
    names = runs.flatMap(({ scenarios }) => scenarios.map(({ name }) => name));
  });

  it('gives one JUnit file with every scenario', async () => {
    assert.deepEqual(names.sort(), (await example.cucumber(['-p', 'memory'])).scenarios.map(({ name }) => name).sort());
    exits(await example.cli(['merge', 'shards']), 0, `3 shards with ${names.length} scenarios`);
    says(example.read('reports/junit.xml'), `tests="${names.length}"`, 'failures="0"', 'skipped="0"');
  });

  it('gives one HTML report with every scenario', needsBrowser(), async () => {
    await example.cli(['merge', 'shards', '--html', 'all.html']);
    await openPage(join(example.folder, 'all.html'), async (page) =>
      says(await page.innerText('body'), `100% (${names.length} / ${names.length}) passed`),
    );
  });

  it('names a shard that is missing, repeated or cut short, and writes no report', async () => {
    const whole = example.read('shards/2.ndjson');
    const lines = whole.split('\n');
    example.write({
      'copy.ndjson': whole,
      'torn.ndjson': whole.slice(0, -20),
      'short.ndjson': lines.slice(0, -2).join('\n'),
      'empty.ndjson': '',
      'reports/cucumber.html': 'old',
    });
    const merged = (...files) => example.cli(['merge', 'shards/1.ndjson', 'shards/3.ndjson', ...files]);
    exits(await merged(), 1, 'Shard 2/3 is missing');
    assert.equal(existsSync(join(example.folder, 'reports/cucumber.html')), false);
    exits(await merged('shards/2.ndjson', 'copy.ndjson'), 1, 'Shard 2/3 is repeated: shards/2.ndjson, copy.ndjson');
    exits(await merged('torn.ndjson'), 1, 'Shard 2/3 (torn.ndjson) is cut short');
    exits(await merged('short.ndjson'), 1, 'Shard 2/3 (short.ndjson) is cut short');
    exits(await merged('empty.ndjson'), 1, 'empty.ndjson is cut short', 'Shard 2/3 is missing');
    exits(await merged('absent.ndjson'), 1, 'There is no file absent.ndjson');
  });
});

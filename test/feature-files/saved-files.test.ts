import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { repository } from '../helpers/project.js';
import { stepsOf } from '../helpers/reading.js';
import { exits, omits, says } from '../helpers/results.js';
import { feature, toDos } from '../helpers/to-dos.js';

const folder = join(repository, 'test/saved-files');
const having = (file) => readdirSync(folder).filter((name) => existsSync(join(folder, name, file)));
const filesOf = (names, file) =>
  Object.fromEntries(names.map((name) => [`features/${name}.feature`, readFileSync(join(folder, name, file))]));
const [readable, faulty] = [having('clean.feature'), having('error.txt')];
const meaningOf = (ran) => JSON.stringify(stepsOf(ran.all('pickle'))).replace('["---","---"],', '');

it('saved files run as their clean twins do, in workers too, and stay as they are on disk', async () => {
  assert.equal(readable.length + faulty.length, 35);
  const files = filesOf(readable, 'saved.feature');
  const saved = toDos('', undefined, files);
  const [ran, clean] = [
    await saved.cucumber(['--parallel', '2']),
    await toDos('', undefined, filesOf(readable, 'clean.feature')).cucumber(),
  ];
  // The file with Markdown's rule is valid Gherkin, so it keeps that row, and the step passes over it.
  exits(ran, 0, `${readable.length - 1} feature files were read with repairs`);
  exits(clean, 0);
  omits(clean.output, 'repairs');
  assert.deepEqual(meaningOf(ran), meaningOf(clean));
  assert.equal(ran.scenarios.length, clean.scenarios.length);
  for (const [path, bytes] of Object.entries(files)) assert.deepEqual(readFileSync(join(saved.folder, path)), bytes);
  exits(await saved.cucumber(['features/title-above-feature.feature:4']), 0, '1 scenario (1 passed)');

  exits(await saved.cli(['check']), 1, 'that --fix would save');
  exits(await saved.cli(['check', '--fix']), 0, 'Saved the repairs to features/utf-16-le.feature');
  const fixed = Object.keys(files).map(saved.read);
  const again = await saved.cli(['check', '--fix']);
  omits(again.output, 'Saved');
  assert.deepEqual(Object.keys(files).map(saved.read), fixed);
  const afterwards = await saved.cucumber();
  omits(afterwards.output, 'repairs');
  assert.deepEqual(meaningOf(afterwards), meaningOf(clean));
});

it('files with something that would not run are all listed, each with its line, and nothing runs', async () => {
  const fine = feature({ fine: ['When I pay in 1'] });
  const others = {
    'features/fine.feature': fine,
    'features/x.feature.txt': fine,
    'features/deep/y.Feature': fine,
    'features/huge.feature': Buffer.alloc(11 * 1024 * 1024, 'a'),
  };
  const ran = await toDos('', undefined, { ...filesOf(faulty, 'saved.feature'), ...others }).cucumber();
  exits(
    ran,
    1,
    'x.feature.txt:1:1: error',
    'y.Feature:1:1: error',
    'larger than 10 MB',
    '"Gvien" is probably "Given"',
    'probably "name"',
    '"name" stands twice',
  );
  assert.equal(ran.scenarios.length, 0);
  for (const name of faulty) {
    const [line] = /\d+/.exec(readFileSync(join(folder, name, 'error.txt'), 'utf8'));
    says(ran.output, new RegExp(`features/${name}.feature:${line}:\\d+: error`));
  }
});

it('Gherkin in Markdown runs too', async () => {
  const markdown =
    '# Feature: F\n\nSome prose.\n\n## Scenario: in Markdown\n\n* When I pay in 2\n* Then the balance is 2\n';
  (await toDos('', undefined, { 'features/a.feature.md': markdown }).cucumber()).passed('in Markdown');
});

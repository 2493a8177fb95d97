import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { compiles } from '../helpers/doc-files.js';
import { project, repository } from '../helpers/project.js';
import { exits, says } from '../helpers/results.js';

const page = readFileSync(join(repository, 'docs/tutorial.md'), 'utf8');

const EDITS = {
  '': (_, code) => code,
  'at the end': (text, code) => text + code,
  'before the last }': (text, code) => text.replace(/\}\n$/, () => `\n${code}}\n`),
};

it('the tutorial, followed in order, ends with the bug found', async () => {
  const reader = project({ 'package.json': '{ "type": "commonjs" }', 'cucumber.cjs': undefined });
  const commands = [];
  for (const [, language, block] of page.matchAll(/^```(ts|js|gherkin|sh)\n(.*?)^```/gms)) {
    if (language !== 'sh') {
      const [, path, edit = '', code] = /^(?:\/\/|#) ([^\s,]+)(?:, (.+?))?\n(.*)/s.exec(block);
      reader.write({ [path]: EDITS[edit](edit && reader.read(path), code) });
    }
    for (const [, command, args, outcome] of block.matchAll(/^npx (\S+)(.*?) +# (passes|fails)/gm)) {
      const ran = await reader[command === 'cucumber-js' ? 'cucumber' : 'cli'](args.split(' ').slice(1));
      exits(ran, outcome === 'passes' ? 0 : 1);
      commands.push(ran);
    }
  }
  assert.equal(commands.length, 4);
  const findings = readdirSync(join(reader.folder, 'reports/explore'));
  assert.equal(findings.length, 1);
  says(reader.read(`reports/explore/${findings[0]}`), /("[^"]*") pays \1/);
  await compiles(reader);

  const sound = reader.read('bank.ts');
  reader.write({ 'bank.ts': sound.replace('set(from, payer - amount)', 'set(from, payer)') });
  (await reader.cucumber()).failed('Money moves', '"Ann" pays "Bo" 80', /Ann +\| 100/);
});

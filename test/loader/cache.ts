// A stale cache would be a false green, so each thing that an output depends on is changed in turn.
import assert from 'node:assert/strict';
import { existsSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { exits } from '../helpers/results.js';
import { withTypeScript } from './compilers.js';

const base = (more) => ({
  compilerOptions: { module: 'nodenext', target: 'es2022', lib: ['es5'], types: [], ...more },
});

export async function neverGoesStale(major) {
  const app = withTypeScript(major, {
    'package.json': {},
    'base.json': base(),
    'tsconfig.json': { extends: './base.json' },
    'src/near.ts': 'export const enum Near { Value = 1 }',
    'src/moved/index.ts': 'export const enum Moved { Value = 1 }',
    'node_modules/far/index.d.ts': 'export const enum Far { Value = 1 }',
    'node_modules/far/package.json': { name: 'far' },
    'one/index.d.ts': 'export const enum Linked { Value = 1 }',
    'two/index.d.ts': 'export const enum Linked { Value = 2 }',
    'src/main.ts': `
      import { Far } from 'far';
      import { Linked } from 'linked';
      import { Moved } from './moved';
      import { Near } from './near.js';
      class Empty { field: number }
      const global = () => { try { return Anywhere.Value; } catch { return 1; } };
      console.log([Near.Value, Far.Value, Moved.Value, Linked.Value, global(), 'field' in new Empty() ? 1 : 2].join(''));`,
    'spy.cjs':
      "process.on('exit', () => Object.keys(require.cache).some((file) => /typescript(-5)?.(lib|dist)/.test(file)) && console.log('compiled'));",
  });
  const link = (target) => {
    rmSync(join(app.folder, 'node_modules/linked'), { force: true });
    symlinkSync(join(app.folder, target), join(app.folder, 'node_modules/linked'));
  };
  const gives = async (expected) => {
    const ran = await app.node('--require', './spy.cjs', '--import', 'cucumber-claims/register', 'src/main.ts');
    exits(ran, 0);
    assert.equal(ran.stdout.split('\n')[0], expected);
    return ran.stdout.includes('compiled');
  };
  // The size and the time of change stay the same.
  const disguised = (path, content) => {
    const { atime, mtime } = statSync(join(app.folder, path));
    app.write({ [path]: content });
    utimesSync(join(app.folder, path), atime, mtime);
  };

  link('one');
  await gives('111111');
  app.write({ 'reports/cucumber.html': '' });
  assert.equal(await gives('111111'), false, 'A warm run loads no compiler.');
  disguised('src/near.ts', 'export const enum Near { Value = 2 }');
  await gives('211111');
  disguised('node_modules/far/index.d.ts', 'export const enum Far { Value = 2 }');
  await gives('221111');
  app.write({ 'src/moved.ts': 'export const enum Moved { Value = 2 }' });
  await gives('222111');
  link('two');
  await gives('222211');
  app.write({ 'types/deep/anywhere.d.ts': 'declare const enum Anywhere { Value = 2 }' });
  await gives('222221');
  app.write({ 'base.json': base({ useDefineForClassFields: false }) });
  await gives('222222');
  assert.ok(!existsSync(join(app.folder, 'src/main.js')), 'Nothing is written among the sources.');
}

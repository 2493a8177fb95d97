// Follows docs/nestjs.md to the letter, from an empty folder. It needs the npm registry.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { repository } from '../helpers/project.js';
import { exits, omits } from '../helpers/results.js';
import { newestNode, oldestNode, tarball, userFolder } from './user-folder.js';

const page = readFileSync(join(repository, 'docs/nestjs.md'), 'utf8');
const [asDeployed, inProcess] = page.split('## In the same process');
const blocks = (text, kinds) =>
  Array.from(text.matchAll(new RegExp(`^\`\`\`(?:${kinds})\n(.*?)^\`\`\``, 'gms')), ([, code]) => code);
const filesOf = (text) =>
  Object.fromEntries(blocks(text, 'ts|js|gherkin').map((code) => [/^\S+ (\S+)/.exec(code)[1], code]));
const [create, install, run] = blocks(page, 'sh');
const PASSED = '2 scenarios (2 passed)';

const empty = userFolder();
const library = userFolder(join(empty.folder, 'library'));

before(() => {
  exits(empty.shell(create), 0);
  exits(library.shell(install.replace('cucumber-claims', tarball)), 0);
});

function followsThePage(node) {
  const shell = (command) => library.shell(command, node);

  it('passes as it is deployed, also in parallel', () => {
    library.write(filesOf(asDeployed));
    for (const command of [run, `${run.trim()} --parallel 2`]) {
      const ran = shell(command);
      exits(ran, 0, PASSED);
      omits(ran.output, 'Warning');
    }
  });

  it('passes in the same process', () => {
    library.write(filesOf(inProcess));
    exits(shell(run), 0, PASSED);
  });

  it('fails once the application overwrites a book that it refuses', () => {
    const files = filesOf(asDeployed);
    const overwrite = 'await this.books.manager.save(Book, { title, author: { name: author } }) &&';
    library.write({
      ...files,
      'src/app.module.ts': files['src/app.module.ts'].replace(
        /(?<=title \}\))\) throw/,
        ` && ${overwrite} true) throw`,
      ),
    });
    exits(shell(run), 1, 'A refused act must change nothing', 'Charlotte Brontë', 'acceptance/books.ts:12');
  });
}

describe('on Node 24', () => {
  followsThePage(newestNode);

  it('compiles, and leaves the build as it was', () => {
    for (const text of [asDeployed, inProcess]) {
      library.write(filesOf(text));
      exits(library.shell('npx tsc --noEmit --incremental false'), 0);
    }
    exits(library.shell('npm run build'), 0);
    assert.ok(existsSync(join(library.folder, 'dist/main.js')));
  });
});

describe('on the oldest Node, with cucumber-js 12', () => {
  before(() => exits(library.shell('npm install --save-dev @cucumber/cucumber@12.9', oldestNode), 0));
  followsThePage(oldestNode);
});

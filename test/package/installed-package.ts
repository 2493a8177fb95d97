// Installs the package as a user would, and runs the README's quick start. It needs the npm registry.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { after, it } from 'node:test';
import { filesIn } from '../helpers/doc-files.js';
import { repository } from '../helpers/project.js';
import { exits, says } from '../helpers/results.js';

const root = mkdtempSync(join(tmpdir(), 'claims-installed-'));
after(() => rmSync(root, { recursive: true, force: true }));
const packed = execFileSync('npm', ['pack', '--silent', '--pack-destination', root], {
  cwd: repository,
  encoding: 'utf8',
});
const SOURCES = { tarball: join(root, packed.trim().split('\n').at(-1)), 'git URL': `git+file://${repository}` };
const NODES = { '12.9': process.env.MACHINE_NODE ?? process.execPath, 13: join(repository, 'node_modules/.bin/node') };

for (const [source, specifier] of Object.entries(SOURCES)) {
  for (const [version, node] of Object.entries(NODES)) {
    it(`from the ${source}, with cucumber-js ${version}`, () => {
      const folder = mkdtempSync(join(root, 'project-'));
      const env = { ...process.env, PATH: [dirname(node), process.env.PATH].join(delimiter), NO_COLOR: '1' };
      const shell = (...command) => {
        const { status, stdout, stderr } = spawnSync(command[0], command.slice(1), {
          cwd: folder,
          env,
          encoding: 'utf8',
        });
        return { code: status, output: stdout + stderr };
      };
      exits(shell('npm', 'install', '--save-dev', '--prefer-offline', specifier, `@cucumber/cucumber@${version}`), 0);
      const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      const files = filesIn('README.md');
      const write = (path, content) => {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), content);
      };
      for (const [path, content] of Object.entries(files)) write(path, content);

      for (const type of ['module', 'commonjs']) {
        write('package.json', JSON.stringify({ ...manifest, type }));
        for (const flags of [[], ['--parallel', '2']]) {
          rmSync(join(folder, 'reports'), { recursive: true, force: true });
          exits(shell('npx', '--no', '--', 'cucumber-js', ...flags), 0, '1 scenario (1 passed)');
          says(readFileSync(join(folder, 'reports/cucumber.html'), 'utf8'), 'A name is used once');
        }
        exits(shell('npx', '--no', '--', 'cucumber-claims', 'check'), 0, '0 errors');
      }
      write(
        'app.ts',
        files['app.ts'].replace(
          'if (this.toDos',
          'this.toDos.reverse().forEach((toDo) => { toDo.state = state; }); $&',
        ),
      );
      exits(shell('npx', '--no', '--', 'cucumber-js'), 1, 'A refused act must change nothing');
    });
  }
}

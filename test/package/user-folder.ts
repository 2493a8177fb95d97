// A folder outside the repository, in which the packed package is used as a user would. It needs the npm registry.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { repository } from '../helpers/project.js';

// Open to all, since Postgres doesn't run as root.
const root = join(realpathSync(tmpdir()), `claims-installed-${process.pid}`);
mkdirSync(root);
if (!process.env.KEEP) process.on('exit', () => rmSync(root, { recursive: true, force: true }));

const packed = execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', root], {
  cwd: repository,
  encoding: 'utf8',
});
export const tarball = join(root, packed.trim().split('\n').at(-1));
export const oldestNode = process.env.MACHINE_NODE ?? process.execPath;
export const newestNode = join(repository, 'node_modules/node/bin/node');

export function userFolder(folder = mkdtempSync(join(root, 'project-'))) {
  const { NODE_TEST_CONTEXT, PATH, ...inherited } = process.env;
  const elsewhere = PATH.split(delimiter).filter((entry) => !entry.startsWith(repository));
  return {
    folder,
    read: (path) => readFileSync(join(folder, path), 'utf8'),
    write(files) {
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), content);
      }
    },
    shell(command, node = newestNode) {
      const env = {
        ...inherited,
        PATH: [dirname(node), ...elsewhere].join(delimiter),
        NO_COLOR: '1',
        npm_config_prefer_offline: 'true',
        npm_config_audit: 'false',
      };
      const options = { cwd: folder, env, encoding: 'utf8', timeout: 600_000 };
      const { status, stdout, stderr } = spawnSync('sh', ['-ec', command], options);
      return { code: status, output: stripVTControlCharacters(stdout + stderr) };
    },
  };
}

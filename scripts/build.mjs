import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync('tsc -p tsconfig.build.json', { shell: true, stdio: 'inherit' });
if (status !== 0) process.exit(1);

for (const command of Object.values(JSON.parse(readFileSync('package.json', 'utf8')).bin ?? {})) {
  chmodSync(command, 0o755);
}

// Installs the dependencies when they are missing or the lock file has changed. Runs on a bare Node 20.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const stamp = 'node_modules/.installed-from';
const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  execSync('npm ci --include=dev --loglevel=error', { stdio: 'inherit' });
  writeFileSync(stamp, wanted);
}

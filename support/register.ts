// The TypeScript loader, with decorator metadata on whatever the project's tsconfig.json says.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../src/platform/cache-folder.js';
import { writeAtomically } from '../src/platform/write-atomically.js';

const require = createRequire(import.meta.url);
const named = process.env.TS_NODE_PROJECT || process.env.OXC_TSCONFIG_PATH;
const config = JSON.stringify({
  extends: named ? resolve(named) : nearestConfig(process.cwd()),
  compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true },
});
const path = join(cacheFolder(), `tsconfig-${createHash('sha256').update(config).digest('hex').slice(0, 12)}.json`);
if (!existsSync(path)) writeAtomically(path, config);

require('@oxc-node/core').setTsconfigPath(path);
require(fileURLToPath(import.meta.resolve('@oxc-node/core/register')));

function nearestConfig(folder: string): string | undefined {
  const candidate = join(folder, 'tsconfig.json');
  if (existsSync(candidate)) return candidate;
  return dirname(folder) === folder || existsSync(join(folder, 'package.json'))
    ? undefined
    : nearestConfig(dirname(folder));
}

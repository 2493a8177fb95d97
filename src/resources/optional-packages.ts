import { createRequire } from 'node:module';
import { ResourceProblem } from './broken.js';

const require = createRequire(import.meta.url);

export function isInstalled(name: string): boolean {
  try {
    return Boolean(require.resolve(name));
  } catch (error) {
    // It is there, and offers nothing to require().
    return (error as NodeJS.ErrnoException).code === 'ERR_PACKAGE_PATH_NOT_EXPORTED';
  }
}

/** Names all that are missing in one command, so that one install is enough. */
export function needPackages(...names: string[]): void {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  const { peerDependencies } = require('cucumber-claims/package.json') as { peerDependencies: Record<string, string> };
  // testcontainers 12 refuses Node 20.
  const versionOf = (name: string): string =>
    name === 'testcontainers'
      ? process.versions.node.startsWith('20.')
        ? '11'
        : '12'
      : `${peerDependencies[name]}`.replace(/^.*\|\|\s*/, '').replace(/^\^(0\.\d+|\d+).*$/, '$1');
  throw new ResourceProblem(
    `It needs ${missing.join(' and ')}, which ${missing.length > 1 ? 'are' : 'is'} not installed.`,
    `npm install --save-dev ${missing.map((name) => `${name}@${versionOf(name)}`).join(' ')}`,
  );
}

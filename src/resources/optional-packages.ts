import { createRequire } from 'node:module';
import { ResourceProblem } from './broken.js';

/** Names all that are missing in one command, so that one install is enough. */
export function needPackages(...names: string[]): void {
  const require = createRequire(import.meta.url);
  const missing = names.filter((name) => {
    try {
      return !require.resolve(name);
    } catch {
      return true;
    }
  });
  if (missing.length === 0) return;
  const { peerDependencies } = require('cucumber-claims/package.json') as { peerDependencies: Record<string, string> };
  // testcontainers 12 refuses Node 20.
  const versionOf = (name: string): string =>
    name === 'testcontainers'
      ? process.versions.node.startsWith('20.')
        ? '11'
        : '12'
      : `${peerDependencies[name]}`.replace(/^.*\^(0\.\d+|\d+)[^^]*$/, '$1');
  throw new ResourceProblem(
    `It needs ${missing.join(' and ')}, which ${missing.length > 1 ? 'are' : 'is'} not installed.`,
    `npm install --save-dev ${missing.map((name) => `${name}@${versionOf(name)}`).join(' ')}`,
  );
}

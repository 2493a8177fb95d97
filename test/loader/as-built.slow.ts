import { it } from 'node:test';
import { neverGoesStale } from './cache.js';
import { BUILDS, behavesAsBuilt, referencesBehaveAsBuilt } from './witness.js';

for (const major of [5, 6]) {
  for (const name of Object.keys(BUILDS)) it(`TypeScript ${major}: ${name}`, () => behavesAsBuilt(major, name));
}
for (const [major, type] of [
  [5, 'module'],
  [6, 'commonjs'],
  [7, 'commonjs'],
])
  it(`TypeScript ${major}: project references, of type ${type}`, () => referencesBehaveAsBuilt(major, type));
it('TypeScript 5: the cache never goes stale', () => neverGoesStale(5));

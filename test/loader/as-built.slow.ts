import { it } from 'node:test';
import { neverGoesStale } from './cache.js';
import { BUILDS, behavesAsBuilt } from './witness.js';

for (const major of [5, 6]) {
  for (const name of Object.keys(BUILDS)) it(`TypeScript ${major}: ${name}`, () => behavesAsBuilt(major, name));
}
it('TypeScript 5: the cache never goes stale', () => neverGoesStale(5));

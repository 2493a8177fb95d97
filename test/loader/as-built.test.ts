import { it } from 'node:test';
import { neverGoesStale } from './cache.js';
import { BUILDS, behavesAsBuilt, referencesBehaveAsBuilt } from './witness.js';

for (const name of Object.keys(BUILDS)) it(`TypeScript 7: ${name}`, () => behavesAsBuilt(7, name));
it('TypeScript 5: CommonJS with legacy decorators', () => behavesAsBuilt(5, 'CommonJS with legacy decorators'));
it('TypeScript 7: project references', () => referencesBehaveAsBuilt(7, 'module'));
it('TypeScript 7: the cache never goes stale', () => neverGoesStale(7));

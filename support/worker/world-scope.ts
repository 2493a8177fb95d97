import type { CaseScope } from '../../src/engine/case-scope.js';
import { TestMistake } from '../../src/failures/failure.js';

// A WeakMap would keep every scenario alive until a full garbage collection, since a scope refers to its World.
const SLOT = Symbol('scope');

interface WithSlot {
  [SLOT]?: { scope?: CaseScope };
}

/** Called as the World is made, because a subclass may seal it before the scenario opens. */
export function reserveScope(world: object): void {
  Object.defineProperty(world, SLOT, { value: {} });
}

export function giveScope(world: object, scope: CaseScope): void {
  const slot = (world as WithSlot)[SLOT];
  if (slot) slot.scope = scope;
}

export function scopeOf(world: object): CaseScope {
  const scope = (world as WithSlot)[SLOT]?.scope;
  if (scope) return scope;
  throw new TestMistake(
    "The World's container and claims exist only while a scenario runs. Use them in a step or a hook, not in a constructor.",
  );
}

import type { CaseScope } from '../src/cases/case-scope.js';
import { TestMistake } from '../src/failure.js';

// A WeakMap would keep every scenario alive until a full garbage collection, since a scope refers to its World.
const SCOPE = Symbol('scope');

export function giveScope(world: object, scope: CaseScope): void {
  Reflect.defineProperty(world, SCOPE, { value: scope });
}

export function scopeOf(world: object): CaseScope {
  const scope = (world as { [SCOPE]?: CaseScope })[SCOPE];
  if (scope) return scope;
  throw new TestMistake(
    "The World's container and claims exist only while a scenario runs. Use them in a step or a hook, not in a constructor.",
  );
}

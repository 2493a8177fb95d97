import type { CaseScope } from '../src/cases/case-scope.js';
import { TestMistake } from '../src/failure.js';

// A WeakMap would keep every scenario alive until a full garbage collection, since a scope refers to its World.
let latest: { world: object; scope: CaseScope } | undefined;

export function giveScope(world: object, scope: CaseScope): void {
  latest = { world, scope };
}

export function scopeOf(world: object): CaseScope {
  if (latest?.world === world) return latest.scope;
  throw new TestMistake(
    "The World's container and claims exist only while a scenario runs. Use them in a step or a hook, not in a constructor.",
  );
}

import type { CaseScope } from '../src/cases/case-scope.js';
import { TestMistake } from '../src/failure.js';

export const worldScopes = new WeakMap<object, CaseScope>();

export function scopeOf(world: object): CaseScope {
  const scope = worldScopes.get(world);
  if (scope) return scope;
  throw new TestMistake(
    "The World's container and claims exist only while a scenario runs. Use them in a step or a hook, not in a constructor.",
  );
}

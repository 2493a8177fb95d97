import type { IWorld, IWorldOptions } from '@cucumber/cucumber';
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

export function hasScope(world: unknown): boolean {
  return typeof world === 'object' && world !== null && SLOT in world;
}

/** Steps that were written before the library came may keep their own data under one of its names. */
export function keepOwn(world: object, name: string, value: unknown): void {
  Object.defineProperty(world, name, { value, writable: true, enumerable: true, configurable: true });
}

let latestAttach: IWorld['attach'] | undefined;

/** A team's World need not keep `attach`, so it is taken from the constructor's arguments. */
export function notingAttach<T extends new (options: IWorldOptions) => object>(World: T): T {
  return new Proxy(World, {
    construct(target, args: [IWorldOptions]) {
      latestAttach = args[0].attach;
      return new target(...args);
    },
  });
}

/** For the World that was made last. */
export function attachOf(world: IWorld): IWorld['attach'] {
  const attach = latestAttach ?? world.attach;
  latestAttach = undefined;
  return attach;
}

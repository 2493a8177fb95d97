import { type ClaimDefinition, declaredClaims } from '../../claims/claim.js';
import { assertors, type Observer, observerOf, observers } from '../../claims/verifiers.js';
import { copyOf, fingerprint } from '../../comparison/values.js';
import { describeComponent } from '../../container/component.js';
import type { CaseScope } from '../../engine/case-scope.js';
import { observeOnce, verify } from '../../engine/verification.js';
import { asFailure, BrokenEnvironment, type Failure } from '../../failures/failure.js';
import { isIdAt, isNumeric, isTime, leavesOf, OPEN, plainTree } from './plain-tree.js';

export type ClaimValues = Map<ClaimDefinition, unknown>;

export function claimedValues(scope: CaseScope, wanted: (claim: ClaimDefinition) => unknown): ClaimValues {
  return new Map(
    storedClaims().flatMap((claim) => (wanted(claim) ? [[claim, scope.store.stateOf(claim).read()]] : [])),
  );
}

/** What the system holds now, whatever was claimed. Rows with the same key are all kept. */
export async function observedValues(scope: CaseScope): Promise<ClaimValues> {
  const values: ClaimValues = new Map();
  for (const observer of firstObservers()) {
    const { claim } = observer;
    try {
      const observed = await observeOnce(scope, observer);
      const cut = (value: unknown): unknown => copyOf(value, claim.schema);
      values.set(claim, claim.kind === 'list' ? (observed as unknown[]).map(cut) : cut(observed));
    } catch (error) {
      throw asFailure(error, `The observer ${describeComponent(observer)}`);
    }
  }
  return values;
}

/** How long the system may take to show an act's changes. */
export function settlingTime(): number {
  return Math.max(0, ...firstObservers().map(({ within }) => within));
}

/** Makes these the claims, and gives what views, assertors and the watch on tables have against them. */
export async function objectionTo(
  scope: CaseScope,
  values: ClaimValues,
  heading: string,
): Promise<Failure | undefined> {
  for (const [claim, value] of values) scope.store.stateOf(claim).adopt(value);
  const isAllSeen = assertors.length + scope.resources.watchers.length + observers.length === firstObservers().length;
  return isAllSeen ? undefined : differenceFromClaims(scope, heading);
}

export async function differenceFromClaims(scope: CaseScope, heading: string): Promise<Failure | undefined> {
  try {
    await verify(scope, { heading: () => heading });
    return undefined;
  } catch (error) {
    if (error instanceof BrokenEnvironment) throw error;
    return asFailure(error, 'Verifying the claims');
  }
}

/** The paths at which acts that are not verified yet have claimed that the system makes a value up. */
export function openPaths(scope: CaseScope): string[] {
  return [...claimedValues(scope, observerOf)].flatMap(([claim, value]) =>
    [claim.kind === 'list' ? (value as unknown[]) : [value]]
      .flat()
      .flatMap((part) =>
        [...leavesOf(plainTree(part), claim.name)].flatMap(([path, leaf]) => (leaf === OPEN ? path : [])),
      ),
  );
}

/** For each claim, its shape and its numbers, without what a set-up may make up afresh: texts, times and ids. */
export function startingNumbers(values: ClaimValues): Map<string, string> {
  return new Map(
    Array.from(values, ([{ name }, value]) => {
      const leaves = [...leavesOf(plainTree(value), name)].map(([path, leaf]) => {
        const counts = typeof leaf === 'boolean' || (isNumeric(leaf) && !isTime(leaf) && !isIdAt(path));
        return `${path} ${counts ? fingerprint(leaf) : ''}`;
      });
      return [name, leaves.sort().join()];
    }),
  );
}

function storedClaims(): ClaimDefinition[] {
  return [...declaredClaims];
}

function firstObservers(): Observer[] {
  return storedClaims().flatMap((claim) => observerOf(claim) ?? []);
}

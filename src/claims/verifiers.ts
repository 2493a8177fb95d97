import { type Component, declareComponent } from '../container/component.js';
import type { Class } from '../container/dependencies.js';
import { TestMistake } from '../failures/failure.js';
import { callerOf, formatPlace } from '../failures/place.js';
import type { ReadonlyClaims } from './access.js';
import { type Claim, type ClaimDefinition, definitionOfClaim, type ListClaim, type ValueClaim } from './claim.js';

/** What an observer of this claim returns. Rows may have more fields than the claim's schema. */
export type Observation<C extends Claim> =
  C extends ListClaim<infer Row> ? readonly Row[] : C extends ValueClaim<infer Value> ? Value : never;

/** What an assertor's `assert` and a tear-down's `tearDown` receive. */
export interface Inspection {
  claims: ReadonlyClaims;
}

/**
 * Marks a class whose `observe()` reads the claim's real value from the system.
 * With `within`, a difference is observed again until that many milliseconds have passed. Default: 0.
 */
export function Observes<C extends Claim>(
  claim: C,
  options: { within?: number } = {},
): (target: Class<{ observe(): Observation<C> | PromiseLike<Observation<C>> }>) => void {
  const place = callerOf(Observes);
  const user = `@Observes at ${formatPlace(place)}`;
  const { within = 0 } = options;
  if (!(Number.isFinite(within) && within >= 0))
    throw new TestMistake(`${user}: "within" must be a number of milliseconds.`);
  const definition = definitionOfClaim(claim, user);
  return (target) => {
    observers.push({ ...declareComponent(target, place, ['Observes', 'observe']), claim: definition, within });
  };
}

/** Marks a class whose `assert({ claims })` runs after every act, and verifies the claims named here. */
export function Asserts(...claims: Claim[]): (target: Class<{ assert(inspection: Inspection): unknown }>) => void {
  const place = callerOf(Asserts);
  const definitions = claims.map((claim) => definitionOfClaim(claim, `@Asserts at ${formatPlace(place)}`));
  return (target) => {
    assertors.push({ ...declareComponent(target, place, ['Asserts', 'assert']), claims: definitions });
  };
}

export interface Observer extends Component<Class<{ observe(): unknown }>> {
  claim: ClaimDefinition;
  within: number;
}

export interface Assertor extends Component<Class<{ assert(inspection: Inspection): unknown }>> {
  claims: ClaimDefinition[];
}

export const observers: Observer[] = [];
export const assertors: Assertor[] = [];

export function observerOf(claim: ClaimDefinition): Observer | undefined {
  return observers.find((observer) => observer.claim === claim);
}

export function unverifiedMistake(claim: ClaimDefinition): TestMistake | undefined {
  if (observerOf(claim) || assertors.some(({ claims }) => claims.includes(claim))) return undefined;
  return new TestMistake(
    `The claim "${claim.name}" (${formatPlace(claim.place)}) has no observer or assertor, ` +
      'so nothing compares it with the system. Add a class with @Observes or @Asserts, and make sure that its file is imported.',
  );
}

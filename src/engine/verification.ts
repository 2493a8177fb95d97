import { setTimeout as sleep } from 'node:timers/promises';
import { isAssertion } from '../actors/refusal.js';
import type { Difference } from '../claims/claim-state.js';
import { type Assertor, assertors, type Observer, observers } from '../claims/verifiers.js';
import type { Writing } from '../claims/writing.js';
import { describeComponent } from '../container/component.js';
import { asFailure, combine, describeError, type Failure, SystemFailure } from '../failures/failure.js';
import type { CaseScope } from './case-scope.js';

const MOST_AUTHORS = 3;
const LONGEST_PAUSE = 100;

/** What is being verified, for the failure's wording. */
export interface Occasion {
  heading(): string;
  /** Absent where no step is to blame. */
  writing?: Pick<Writing, 'wrote'>;
}

/** Compares every claim with the system, and throws one failure that tells all that differs. */
export async function verify(scope: CaseScope, occasion: Occasion): Promise<void> {
  const differences: [subject: string, text: string][] = [];
  const errors: Failure[] = [];
  const started = performance.now();

  for (const observer of observers) {
    try {
      const difference = await observe(scope, observer, started);
      if (difference)
        differences.push([`claim ${observer.claim.name}`, describeDifference(scope, observer, difference, occasion)]);
    } catch (error) {
      errors.push(asFailure(error, `The observer ${describeComponent(observer)}`));
    }
  }
  for (const assertor of assertors) {
    const objection = await objectionOf(scope, assertor);
    if (objection) differences.push([`rule ${assertor.name}`, objection]);
  }
  for (const watcher of scope.resources.watchers) {
    try {
      const changes = await scope.guard.inTime(
        () => watcher.name,
        scope.timeout,
        () => watcher.unclaimedChanges?.(),
      );
      if (changes) differences.push([`claim ${watcher.name}`, changes]);
    } catch (error) {
      errors.push(asFailure(error, `Reading ${watcher.name}`));
    }
  }

  if (differences.length > 0) {
    const message = [occasion.heading(), ...differences.map(([, text]) => text)].join('\n\n');
    errors.unshift(
      new SystemFailure(
        message,
        differences.map(([subject]) => subject),
      ),
    );
  }
  if (errors.length > 0) throw combine(errors);
}

export function observeOnce(scope: CaseScope, observer: Observer): unknown {
  return scope.call(observer, (instance) => instance.observe());
}

async function observe(scope: CaseScope, observer: Observer, started: number): Promise<Difference | undefined> {
  const state = scope.store.stateOf(observer.claim);
  for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
    const left = observer.within && started + observer.within - performance.now();
    try {
      const difference = state.compare(await observeOnce(scope, observer));
      if (!difference || left <= 0) return difference;
    } catch (error) {
      // A system that hasn't settled may also answer with an error, such as "not found".
      if (left <= 0) throw error;
    }
    await sleep(Math.min(pause, left));
  }
}

async function objectionOf(scope: CaseScope, assertor: Assertor): Promise<string | undefined> {
  try {
    const verdict = await scope.call(assertor, (instance) => instance.assert({ claims: scope.store.forReading }));
    return verdict === false ? `The rule ${describeComponent(assertor)} does not hold: it returned false.` : undefined;
  } catch (error) {
    return `The rule ${describeComponent(assertor)} ${isAssertion(error) ? 'does not hold' : 'failed'}:\n${describeError(error)}`;
  }
}

function describeDifference(
  scope: CaseScope,
  observer: Observer,
  { detail, claimedBy }: Difference,
  { writing }: Occasion,
): string {
  const { claim, within } = observer;
  const isOneOfSeveral = observers.some((other) => other !== observer && other.claim === claim);
  const title = [
    claim.name,
    isOneOfSeveral ? ` as ${observer.name} sees them` : '',
    within > 0 ? `, after waiting ${within} ms` : '',
    writing && !writing.wrote(scope.store.stateOf(claim)) ? ', which this step did not claim to change' : '',
  ].join('');
  const authors = claimedBy.slice(0, MOST_AUTHORS).map((author) => `Last claimed by: ${author()}`);
  return `${title}:\n${detail}${authors.length > 0 ? `\n\n${authors.join('\n')}` : ''}`;
}

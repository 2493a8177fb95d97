import type { ClaimDefinition } from '../../claims/claim.js';
import { fingerprint } from '../../comparison/values.js';
import type { CaseScope } from '../../engine/case-scope.js';
import { asFailure, BrokenEnvironment, type Failure } from '../../failures/failure.js';
import { now, sleep } from '../../platform/clock.js';
import { type Account, accountOf, verdictsOf } from './account.js';
import { type ClaimValues, objectionTo, openPaths, pinUnobserved, settlingTime } from './claim-values.js';
import { Likeness } from './likeness.js';
import { MadeUpValues } from './made-up-values.js';
import { leavesOf, OPEN, plainTree } from './plain-tree.js';

const LONGEST_PAUSE = 100;

/** How a disturbed run compares with the undisturbed ones. */
export interface Fit {
  account: Account;
  fits: boolean;
  /** From an observer, an assertor, a view or the watch on tables. */
  objection?: Failure | undefined;
}

/** The undisturbed runs that a disturbed one is held to, by the name of what was run. */
export class UndisturbedRuns {
  readonly #runs = new Map<string, Account[]>();
  readonly #declared = new Set<string>();
  #likeness: Likeness | undefined;

  constructor(private readonly scope: CaseScope) {}

  get likeness(): Likeness {
    this.#likeness ??= new Likeness(new MadeUpValues([...this.#runs.values()], this.#declared));
    return this.#likeness;
  }

  get names(): string[] {
    return [...this.#runs.keys()];
  }

  earliest(name: string): Account {
    return this.#runs.get(name)?.[0] as Account;
  }

  latest(name: string): Account {
    return this.#runs.get(name)?.at(-1) as Account;
  }

  /** Gives the first run of that name if this one is unlike it, even with what both have shown to be made up. */
  add(name: string, account: Account): Account | undefined {
    const runs = [...(this.#runs.get(name) ?? []), account];
    this.#runs.set(name, runs);
    this.#likeness = undefined;
    const first = runs[0] as Account;
    if (first === account || this.likeness.areAlike(first, account)) return undefined;
    // Two made-up values may coincide in one run, and not in the next.
    return verdictsOf(first) === verdictsOf(account) && this.likeness.unlike(first, account).isInSharing
      ? undefined
      : first;
  }

  /** Call it between acts and their verification, which replaces the matchers that it looks for. */
  noteWhatIsDeclared(): void {
    const known = this.#declared.size;
    for (const path of openPaths(this.scope)) this.#declared.add(path);
    if (this.#declared.size > known) this.#likeness = undefined;
  }

  namesLike(account: Account): string[] {
    return this.names.filter((name) => this.#runs.get(name)?.some((run) => this.likeness.areAlike(run, account)));
  }

  namesWithVerdictsOf(account: Pick<Account, 'endings'>): string[] {
    return this.names.filter((name) => verdictsOf(this.latest(name)) === verdictsOf(account));
  }

  /** Observes the system until it is like one of the runs, or has had its time to settle. */
  async fit(before: ClaimValues, endings: Account['endings'], heading: string): Promise<Fit> {
    await pinUnobserved(this.scope);
    const deadline = now() + settlingTime();
    for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      const isLast = now() >= deadline;
      const fit = await this.#fitOnce(before, endings, heading);
      if (fit.fits || isLast) return fit;
      await sleep(pause);
    }
  }

  async #fitOnce(before: ClaimValues, endings: Account['endings'], heading: string): Promise<Fit> {
    let account: Account;
    try {
      account = await accountOf(this.scope, before, endings);
    } catch (error) {
      if (error instanceof BrokenEnvironment) throw error;
      const unseen = { endings, before, after: new Map(), unobserved: new Map() };
      return { account: unseen, fits: false, objection: asFailure(error, 'Observing the system') };
    }
    let objection: Failure | undefined;
    for (const name of this.namesLike(account)) {
      objection = await objectionTo(this.scope, new Map([...account.after, ...this.#unobservedIn(name)]), heading);
      if (!objection) return { account, fits: true };
    }
    return { account, fits: false, objection };
  }

  /** A claim that holds made-up values is left as the disturbed acts claimed it, since these would be another run's. */
  #unobservedIn(name: string): ClaimValues {
    const isSteady = (claim: ClaimDefinition): boolean =>
      [...this.#runs.values()].every((runs) => {
        const values = runs.map(({ unobserved }) => plainTree(unobserved.get(claim)));
        const isOpen = values.some((value) => [...leavesOf(value, '')].some(([, leaf]) => leaf === OPEN));
        return !isOpen && new Set(values.map(fingerprint)).size === 1;
      });
    return new Map([...this.latest(name).unobserved].filter(([claim]) => isSteady(claim)));
  }
}

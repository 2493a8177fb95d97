import type { ClaimDefinition } from './claim.js';

/** How a claim and the system differ. */
export interface Difference {
  detail: string;
  /** Who last claimed the parts that differ. */
  claimedBy: Author[];
}

/** The line or set-up that wrote a claim, described on demand. */
export type Author = () => string;

/** One claim's expected value in one case. */
export interface ClaimState {
  readonly claim: ClaimDefinition;
  /** A copy of the whole value. */
  read(): unknown;
  /** Takes what the system holds as the starting value. */
  adopt(observed: unknown): void;
  /** Where there is no difference, this also pins any matchers to what was observed. */
  compare(observed: unknown): Difference | undefined;
  hasMatchers(): boolean;
  /** Remembers the present value, to go back to or to tell what has changed since. */
  checkpoint(): Checkpoint;
}

export interface Checkpoint {
  restore(): void;
  changes(): string[];
}

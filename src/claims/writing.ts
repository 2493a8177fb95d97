import { Failure, TestMistake } from '../failures/failure.js';
import type { Claims } from './access.js';
import type { ClaimDefinition } from './claim.js';
import type { Author, Checkpoint, ClaimState } from './claim-state.js';
import type { ClaimStore } from './claim-store.js';
import { observerOf, unverifiedMistake } from './verifiers.js';

/** The writes of one act or set-up. */
export class Writing {
  readonly claims: Claims;
  readonly #checkpoints = new Map<ClaimState, Checkpoint>();
  readonly #mistakes: Failure[] = [];
  #open = true;

  constructor(store: ClaimStore, author: Author, onLateWrite: (claim: ClaimDefinition) => void) {
    this.claims = store.forWriting((state, write) => {
      if (!this.#open) return onLateWrite(state.claim);
      if (!this.#checkpoints.has(state)) this.#checkpoints.set(state, state.checkpoint());
      try {
        write(author);
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        // Kept for later: an actor that claims before it acts must still reach the system's refusal.
        this.#mistakes.push(error);
      }
    });
  }

  close(): void {
    this.#open = false;
  }

  undo(): void {
    for (const checkpoint of this.#checkpoints.values()) checkpoint.restore();
    this.#checkpoints.clear();
    this.#mistakes.length = 0;
  }

  wrote(state: ClaimState): boolean {
    return this.#checkpoints.has(state);
  }

  get wroteAny(): boolean {
    return this.#checkpoints.size > 0;
  }

  mistakes(): Failure[] {
    const mistakes = [...this.#mistakes];
    for (const state of this.#checkpoints.keys()) {
      const mistake = unverifiedMistake(state.claim) ?? unpinnableMistake(state);
      if (mistake) mistakes.push(mistake);
    }
    return mistakes;
  }

  changes(): string[] {
    let changes: string[] = [];
    for (const checkpoint of this.#checkpoints.values()) changes = changes.concat(checkpoint.changes());
    return changes;
  }
}

function unpinnableMistake(state: ClaimState): TestMistake | undefined {
  if (observerOf(state.claim) || !state.hasMatchers()) return undefined;
  return new TestMistake(
    `The claim "${state.claim.name}" holds a matcher, but has no observer to give it a real value.`,
  );
}

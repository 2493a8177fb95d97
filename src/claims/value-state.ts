import { lookAlike } from '../comparison/row-table.js';
import { agrees, copyOf, hasMatcher } from '../comparison/values.js';
import { showExactly, showField, showInText } from '../values/show.js';
import type { ValueDefinition } from './claim.js';
import type { Author, Checkpoint, ClaimState, Difference } from './claim-state.js';

export class ValueState implements ClaimState {
  #value: unknown;
  #author: Author | undefined;

  constructor(readonly claim: ValueDefinition) {
    if (claim.initial !== 'observed') this.adopt(claim.initial);
  }

  read(): unknown {
    return copyOf(this.#value);
  }

  set(value: unknown, author: Author): void {
    this.adopt(value);
    this.#author = author;
  }

  adopt(observed: unknown): void {
    this.#value = copyOf(observed, this.claim.schema);
  }

  compare(observed: unknown): Difference | undefined {
    const actual = copyOf(observed, this.claim.schema);
    if (agrees(this.#value, actual)) {
      this.#value = actual;
      return undefined;
    }
    const [claimed, found] = showPair(this.claim.name, this.#value, actual);
    return {
      detail: `  - ${claimed}    claimed\n  + ${found}    in the system`,
      claimedBy: this.#author ? [this.#author] : [],
    };
  }

  hasMatchers(): boolean {
    return hasMatcher(this.#value);
  }

  checkpoint(): Checkpoint {
    const [value, author] = [this.#value, this.#author];
    return {
      restore: () => {
        [this.#value, this.#author] = [value, author];
      },
      changes: () =>
        agrees(value, this.#value)
          ? []
          : [`~ ${this.claim.name}: ${showPair(this.claim.name, value, this.#value).join(' → ')}`],
    };
  }
}

/** Two values that differ, shown so that they look different. */
export function showPair(name: string, first: unknown, second: unknown): [string, string] {
  const style = lookAlike([first, second]) ? showExactly : showInText;
  return [showField(name, first, style), showField(name, second, style)];
}

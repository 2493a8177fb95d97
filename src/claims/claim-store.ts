import type { Row } from '../comparison/values.js';
import { type Failure, TestMistake } from '../failures/failure.js';
import type { Claims, ReadonlyClaims, State } from './access.js';
import { type ClaimDefinition, definitionOfClaim } from './claim.js';
import type { Author, ClaimState } from './claim-state.js';
import { ListState } from './lists/list-state.js';
import { ValueState } from './value-state.js';
import { unverifiedMistake } from './verifiers.js';

/** Decides whether a write happens, and in whose name. */
type Gate = (state: ClaimState, write: (author: Author) => void) => void;

/** All the claims of one case. */
export class ClaimStore {
  readonly #states = new Map<ClaimDefinition, ListState | ValueState>();

  /** `report` hears of every misuse, so that catching its error hides nothing. */
  constructor(private readonly report: (mistake: Failure) => void) {}

  stateOf(claim: ClaimDefinition): ListState | ValueState {
    let state = this.#states.get(claim);
    if (!state) {
      state = claim.kind === 'list' ? new ListState(claim) : new ValueState(claim);
      this.#states.set(claim, state);
    }
    return state;
  }

  readonly state: State = { of: (claim: unknown) => this.#verified(claim).read() as never };

  /** For assertors, which may read any claim. */
  readonly forReading: ReadonlyClaims = this.#readOnly((claim) => this.#any(claim));

  /** For plain steps, whose reading is a check. */
  readonly forChecking: ReadonlyClaims = this.#readOnly((claim) => this.#verified(claim));

  forWriting(gate: Gate): Claims {
    return { of: (claim: unknown) => handleOn(this.#any(claim), gate) as never };
  }

  #any(claim: unknown): ListState | ValueState {
    return this.stateOf(definitionOfClaim(claim, 'of()'));
  }

  #verified(claim: unknown): ListState | ValueState {
    const state = this.#any(claim);
    const mistake = unverifiedMistake(state.claim);
    return mistake ? this.#refuse(mistake) : state;
  }

  #readOnly(find: (claim: unknown) => ListState | ValueState): ReadonlyClaims {
    const gate: Gate = ({ claim }) =>
      this.#refuse(
        new TestMistake(
          `The claim "${claim.name}" was written outside an act. Only an actor or a set-up writes claims.`,
        ),
      );
    return { of: (claim: unknown) => handleOn(find(claim), gate) as never };
  }

  #refuse(mistake: Failure): never {
    this.report(mistake);
    throw mistake;
  }
}

function handleOn(state: ListState | ValueState, gate: Gate): object {
  if (state instanceof ValueState) {
    return { get: () => state.read(), set: (value: unknown) => gate(state, (author) => state.set(value, author)) };
  }
  return {
    get: (key: unknown) => state.get(key),
    has: (key: unknown) => state.has(key),
    all: () => state.read(),
    add: (row: Row) => gate(state, (author) => state.add(row, author)),
    update: (key: unknown, patch: Row) => gate(state, (author) => state.update(key, patch, author)),
    remove: (key: unknown) => gate(state, (author) => state.remove(key, author)),
  };
}

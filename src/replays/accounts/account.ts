import { type ClaimDefinition, isView } from '../../claims/claim.js';
import { observerOf } from '../../claims/verifiers.js';
import type { Attempt } from '../../engine/acting.js';
import type { CaseScope } from '../../engine/case-scope.js';
import type { Failure } from '../../failures/failure.js';
import type { ActStep } from '../../steps/step.js';
import { type ClaimValues, claimedValues, observedValues } from './claim-values.js';
import { plainTree, type Tree } from './plain-tree.js';

export type Ending = { actor: string } & (
  | { kind: 'accepted'; result: Tree }
  | { kind: 'refused'; reason: string }
  | { kind: 'failed'; failure: Failure }
);

/** All that is compared of one run of some acts. */
export interface Account {
  /** In the order in which the acts are written. One that took no part has none. */
  endings: readonly (Ending | undefined)[];
  /** It tells a made-up value that was kept from one that was replaced. */
  before: ClaimValues;
  after: ClaimValues;
  /** The claims that have no observer of their own. */
  unobserved: ClaimValues;
}

/** A row, a single value or a result. Pieces with the same `place` may come in any order. */
export interface Piece {
  place: string;
  path: string;
  tree: Tree;
  /** For a piece of the state after the acts: its claim, and itself as it was observed. */
  shown?: { claim: ClaimDefinition; value: unknown };
}

export function endingOf(
  { actor }: ActStep,
  { refusal, failure, result }: Pick<Attempt, 'refusal' | 'result'> & Partial<Attempt>,
): Ending {
  if (failure) return { actor: actor.name, kind: 'failed', failure };
  if (refusal !== undefined) return { actor: actor.name, kind: 'refused', reason: refusal };
  return { actor: actor.name, kind: 'accepted', result: plainTree(result) };
}

export async function accountOf(scope: CaseScope, before: ClaimValues, endings: Account['endings']): Promise<Account> {
  const unobserved = claimedValues(scope, (claim) => !observerOf(claim));
  return { endings, before, after: await observedValues(scope), unobserved };
}

/** Who was accepted and who refused. The reasons are left out: a constraint words a refusal unlike a check. */
export function verdictsOf({ endings }: Pick<Account, 'endings'>): string {
  return endings.map((ending) => ending?.kind).join();
}

export function piecesOf({ endings, before, after }: Account): Piece[] {
  const results = endings.flatMap((ending, index): Piece[] =>
    ending?.kind === 'accepted' ? [{ place: `result ${index}`, path: resultPath(ending), tree: ending.result }] : [],
  );
  return [...results, ...statePieces('before', before), ...statePieces('after', after)];
}

export const RESULT = 'the result of ';

function resultPath({ actor }: Ending): string {
  return `${RESULT}${actor}`;
}

function statePieces(moment: 'before' | 'after', values: ClaimValues): Piece[] {
  return [...values].flatMap(([claim, whole]) =>
    (claim.kind === 'list' ? (whole as unknown[]) : [whole]).map((value, index) => ({
      place: `${moment} ${claim.name} ${claim.kind === 'list' && claim.ordered && !isView(claim) ? index : ''}`,
      path: claim.name,
      tree: plainTree(value),
      ...(moment === 'after' && { shown: { claim, value } }),
    })),
  );
}

import type { Random } from '../actors/random.js';
import type { State } from '../claims/access.js';
import { declaredClaims, type ListClaim, type ValueClaim } from '../claims/claim.js';
import { unverifiedMistake } from '../claims/verifiers.js';
import type { Row } from '../comparison/values.js';
import type { Schema } from '../values/schema.js';
import { edgeValue } from './edge-values.js';
import type { Actor, Knowledge } from './knowledge.js';

/** Where the present run stands. */
export interface Situation {
  state: State;
  locale: string;
  /** The values of the accepted acts so far, oldest first. */
  recent: unknown[];
}

/** Gives the values that a field could take from one place, which may be none. */
export type Source = (situation: Situation) => readonly unknown[];

const RECENT = 8;

/** What analysts wrote, what this run has used, the schema's edges, and each claim's keys. */
export function sourcesFor(knowledge: Knowledge, actor: Actor, name: string, field: Schema, random: Random): Source[] {
  const fitting = (values: readonly unknown[]): unknown[] =>
    values.filter((value) => value !== undefined && field.safeParse(value).success);
  const [own, shared] = [knowledge.valuesOf(name, actor), fitting(knowledge.valuesOf(name))];
  const sources: Source[] = [
    () => own,
    () => shared,
    ({ recent }) => fitting(recent.slice(-RECENT)),
    ({ recent }) => [edgeValue(field, [...shared.slice(0, 20), ...fitting(recent.slice(-RECENT))], random)],
  ];
  for (const claim of [...declaredClaims].filter((candidate) => !unverifiedMistake(candidate))) {
    if (claim.kind === 'value') {
      sources.push(({ state }) => fitting([state.of(claim as ValueClaim)]));
      continue;
    }
    for (const column of new Set([claim.keys[0] as string, ...(name in claim.fields ? [name] : [])])) {
      sources.push(({ state }) => fitting(state.of(claim as ListClaim<Row>).map((row) => row[column])));
    }
  }
  return sources;
}

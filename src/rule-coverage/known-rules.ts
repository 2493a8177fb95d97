// Finds an actor's rules with no run: a rule is known once `must` has been reached, so `rules` is asked about samples.
import type { ActorClass, Situation } from '../actors/act.js';
import type { Performer } from '../actors/registry.js';
import { definitionOfClaim } from '../claims/claim.js';
import { type Rule, underRules } from '../claims/must.js';
import { modelMethod } from '../model/rules.js';
import { type Choose, sampleOf, seededChoice } from './samples.js';

export const HOW_RULES_ARE_KNOWN =
  'A rule is known once its "must" has been reached. This list shows the rules that were reached with sample values, ' +
  'so one that applies only in a rare situation may be missing. A run lists the rules that its scenarios reached.';

const SITUATIONS = 200;
const names = new WeakMap<object, string[]>();

/** The actor's rules, as they are listed for analysts. */
export function ruleNamesOf(actor: Performer<ActorClass> | undefined): string[] {
  if (!actor) return [];
  if (!names.has(actor)) {
    names.set(
      actor,
      knownRulesOf(actor).map(({ name, kind }) => (kind === 'must' ? name : `may be refused: ${name}`)),
    );
  }
  return names.get(actor) as string[];
}

/** The rules that made-up params and claims reach, in the order first reached. Nothing is started or sent. */
function knownRulesOf(actor: Performer<ActorClass>): Rule[] {
  const instance = bareInstanceOf(actor.type);
  const rules = modelMethod(instance, 'rules');
  if (!rules) return [];
  const [found, choose] = [new Set<Rule>(), seededChoice()];
  for (let count = 0; count < SITUATIONS; count++) {
    const { ruling } = underRules(
      instance,
      () => actor.name,
      () => {
        try {
          // A promise is a mistake that the run reports.
          (rules.call(instance, situationFor(actor, choose)) as Promise<unknown> | undefined)?.catch?.(() => undefined);
        } catch {
          // The samples needn't make sense together. What was reached before the error is known all the same.
        }
      },
    );
    for (const rule of ruling.reached) found.add(rule);
  }
  return [...found];
}

/** Rules never use the system, so the actor gets no services. Its constructor runs only for the sake of its fields. */
function bareInstanceOf(type: ActorClass): object {
  try {
    if (/\brules\b/.test(sourcesOf(type))) return new (type as unknown as new () => object)();
  } catch {
    // It needs its services to be built.
  }
  return Object.create(type.prototype);
}

function sourcesOf(type: unknown): string {
  return typeof type === 'function'
    ? Function.prototype.toString.call(type) + sourcesOf(Object.getPrototypeOf(type))
    : '';
}

function situationFor({ schema }: Performer<ActorClass>, choose: Choose): Situation {
  const handles = new Map<unknown, object>();
  const of = (claim: unknown): object => {
    if (!handles.has(claim)) handles.set(claim, handleOn(claim, choose));
    return handles.get(claim) as object;
  };
  const resultOf = ({ result }: { result?: never }): unknown => (result ? sampleOf(result, choose) : {});
  return { params: schema ? sampleOf(schema, choose) : {}, claims: { of }, resultOf } as unknown as Situation;
}

/** A list mostly has whatever key is asked for, since most rules stand behind one that a row must exist. */
function handleOn(claim: unknown, choose: Choose): object {
  const { kind, schema } = definitionOfClaim(claim, 'claims.of()');
  const sample = (): unknown => sampleOf(schema, choose);
  if (kind === 'value') return { get: sample };
  const rows = Array.from({ length: choose([1, 3, 8, 0]) }, sample);
  const get = (): unknown => (choose([true, true, true, false]) ? sample() : undefined);
  return { get, has: () => get() !== undefined, all: () => [...rows] };
}

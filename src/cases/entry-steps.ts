import type { Check, CheckClass } from '../acts/act.js';
import { actorNamed, actors, checks, type Performer } from '../acts/registry.js';
import type { State } from '../claims/access.js';
import { Failure, TestMistake } from '../failure.js';
import { byField, fillParams, type Params } from '../parameters/fill-params.js';
import { showFields } from '../parameters/show.js';
import type { CaseEntry } from './case-builder.js';
import { type Line, underLine } from './line.js';
import { actSteps, refusedStep, type Step } from './step.js';

/** The engine's steps for a case written in code. */
export function entrySteps(entries: readonly CaseEntry[], locale: string, calledBy?: Line): Step[] {
  return entries.flatMap((entry) => {
    const intent = entry.kind === 'act' ? 'act' : entry.kind === 'segment' ? 'either' : 'check';
    const line: Line = { keyword: '', text: textOf(entry), place: entry.place, intent, language: 'en', calledBy };
    if (entry.kind === 'segment') return [{ kind: 'segment', line }, ...entrySteps(entry.entries, locale, line)];
    try {
      return stepsOf(entry, line, locale);
    } catch (error) {
      throw error instanceof Failure ? underLine(line, error) : error;
    }
  });
}

function stepsOf(entry: CaseEntry & { kind: 'act' | 'check' | 'refused' }, line: Line, locale: string): Step[] {
  if (entry.kind === 'refused') return [refusedStep(line, entry.reason)];
  const convert = (performer: Performer): Params[] =>
    fillParams(performer, { values: byField(Object.entries(entry.params), performer) }, locale);

  if (entry.kind === 'check') {
    const check = checkOf(entry.check, line);
    return convert(check).map((params) => ({ kind: 'check', line, check, params }));
  }
  const actor = typeof entry.actor === 'string' ? actorNamed(entry.actor) : actors.get(entry.actor);
  if (actor) return actSteps(line, actor, convert(actor));
  if (typeof entry.actor === 'string') return [{ kind: 'missing', line, name: entry.actor, params: entry.params }];
  throw new TestMistake(`${entry.actor.name} is not an actor. Put @Actor(), @Given or @When on it.`);
}

function checkOf(given: CheckClass | ((state: State) => unknown), { place }: Line): Performer<CheckClass> {
  const declared = checks.get(given as CheckClass);
  if (declared) return declared;
  if (isClass(given)) throw new TestMistake(`${given.name} is not a check. Put @Then on it.`);
  const type = class {
    check({ state }: Check): unknown {
      return (given as (state: State) => unknown)(state);
    }
  };
  return { type, name: given.name || 'written in place', place, role: ['Then', 'check'], schema: undefined };
}

function isClass(candidate: object): boolean {
  return /^class\b/.test(candidate.toString());
}

function textOf(entry: CaseEntry): string {
  if (entry.kind === 'segment') return entry.name;
  if (entry.kind === 'refused') return `it is refused${entry.reason === undefined ? '' : ` with "${entry.reason}"`}`;
  const subject = entry.kind === 'act' ? entry.actor : entry.check;
  const values = showFields(entry.params);
  return `${typeof subject === 'string' ? subject : subject.name || 'check'}${values && ` with ${values}`}`;
}

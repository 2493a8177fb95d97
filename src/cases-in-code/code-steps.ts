import type { Check, CheckClass } from '../actors/act.js';
import { actorNamed, actors, checks, type Performer } from '../actors/registry.js';
import type { State } from '../claims/access.js';
import { Failure, TestMistake } from '../failures/failure.js';
import { type Line, underLine } from '../steps/line.js';
import { actSteps, refusedStep, type Step } from '../steps/step.js';
import { byField, fillParams, type Params } from '../values/fill-params.js';
import { showFields } from '../values/show.js';
import type { CodeLine } from './case-builder.js';

/** The engine's steps for a case written in code. */
export function codeSteps(lines: readonly CodeLine[], locale: string, calledBy?: Line): Step[] {
  return lines.flatMap((written) => {
    const intent = written.kind === 'act' ? 'act' : written.kind === 'segment' ? 'either' : 'check';
    const line: Line = { keyword: '', text: textOf(written), place: written.place, intent, language: 'en', calledBy };
    if (written.kind === 'segment') return [{ kind: 'segment', line }, ...codeSteps(written.lines, locale, line)];
    try {
      return stepsOf(written, line, locale);
    } catch (error) {
      throw error instanceof Failure ? underLine(line, error) : error;
    }
  });
}

function stepsOf(written: CodeLine & { kind: 'act' | 'check' | 'refused' }, line: Line, locale: string): Step[] {
  if (written.kind === 'refused') return [refusedStep(line, written.reason)];
  const convert = (performer: Performer): Params[] =>
    fillParams(performer, { values: byField(Object.entries(written.params), performer) }, locale);

  if (written.kind === 'check') {
    const check = checkOf(written.check, line);
    return convert(check).map((params) => ({ kind: 'check', line, check, params }));
  }
  const actor = typeof written.actor === 'string' ? actorNamed(written.actor) : actors.get(written.actor);
  if (actor) return actSteps(line, actor, convert(actor));
  if (typeof written.actor === 'string')
    return [{ kind: 'missing', line, name: written.actor, params: written.params }];
  throw new TestMistake(`${written.actor.name} is not an actor. Put @Actor(), @Given or @When on it.`);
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

function textOf(written: CodeLine): string {
  if (written.kind === 'segment') return written.name;
  if (written.kind === 'refused')
    return `it is refused${written.reason === undefined ? '' : ` with "${written.reason}"`}`;
  const subject = written.kind === 'act' ? written.actor : written.check;
  const values = showFields(written.params);
  return `${typeof subject === 'string' ? subject : subject.name || 'check'}${values && ` with ${values}`}`;
}

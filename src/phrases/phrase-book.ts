import type { Expression, ParameterTypeRegistry } from '@cucumber/cucumber-expressions';
import { placeholderFields } from '../actors/registry.js';
import { messageOf } from '../failures/failure.js';
import { counted } from '../failures/wording.js';
import { expressions } from '../platform/cucumber-packages.js';
import type { WiringProblem } from '../system/wiring.js';
import { placeholderCount } from './gaps.js';
import type { CompiledPhrase, Phrase } from './phrase.js';
import { PhraseIndex } from './phrase-index.js';

/** All the phrases of a project. Cucumber's own expressions do the matching: the index only rules phrases out. */
export class PhraseBook {
  readonly phrases: CompiledPhrase[] = [];
  readonly problems: WiringProblem[] = [];
  #index: PhraseIndex<CompiledPhrase> | undefined;

  constructor(readonly parameterTypes: ParameterTypeRegistry) {}

  add(phrase: Phrase): void {
    let expression: Expression;
    try {
      expression = new (expressions().ExpressionFactory)(this.parameterTypes).createExpression(phrase.pattern);
    } catch (error) {
      // cucumber-js reports the patterns of its own steps.
      if (phrase.kind === 'plain step') return;
      const owner = phrase.declared?.performer.name ?? phrase.display;
      this.problems.push({ place: phrase.place, message: `${owner}'s phrase can't be used. ${messageOf(error)}` });
      return;
    }
    const compiled = { ...phrase, expression, regexp: (expression as Expression & { regexp: RegExp }).regexp };
    this.problems.push(...patternProblems(compiled));
    this.phrases.push(compiled);
    this.#index = undefined;
  }

  match(text: string): CompiledPhrase[] {
    this.#index ??= new PhraseIndex(this.phrases);
    return this.#index.match(text);
  }
}

function patternProblems(phrase: CompiledPhrase): WiringProblem[] {
  const { declared, place, display, regexp } = phrase;
  if (!declared) return [];
  const { name } = declared.performer;
  if (regexp.global || regexp.sticky) {
    return [
      { place, message: `${name}'s phrase ${display} has the g or y flag, so it would miss lines. Remove the flag.` },
    ];
  }
  const [placeholders, fields] = [placeholderCount(phrase), placeholderFields(declared).length];
  if (placeholders <= fields) return [];
  const message =
    `${name}'s phrase "${display}" has ${counted(placeholders, 'placeholder')}, but ${counted(fields, 'field')} to put them in. ` +
    `Add a field to ${declared.fields ? 'its "fields" option' : 'static params'}, or take a placeholder out.`;
  return [{ place, message }];
}

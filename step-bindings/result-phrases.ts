import { type Answer, requireResult, requireResultFields, requireResultTable } from '../src/model/result-checks.js';
import { type BuiltIn, builtIn } from '../src/phrases/built-in.js';
import type { Line } from '../src/steps/line.js';
import type { Step } from '../src/steps/step.js';
import type { Params } from '../src/values/fill-params.js';

/** The phrases on what the last act returned. Their texts are read when they run, as only then is the actor known. */
export const resultPhrases: BuiltIn[] = [
  builtIn('resultIs', {
    keyword: 'Then',
    steps: (line, { value }, notation) =>
      step(line, { result: value }, (answer) => requireResult(answer, value, notation)),
  }),
  builtIn('resultHas', {
    keyword: 'Then',
    steps: (line, { field, value }, notation) =>
      step(line, { [field]: value }, (answer) => requireResultFields(answer, [[field, value]], notation)),
  }),
  builtIn('resultTable', {
    keyword: 'Then',
    table: [['left'], ['50']],
    steps: (line, _, notation) => step(line, {}, (answer) => requireResultTable(answer, line.table ?? [], notation)),
  }),
];

function step(line: Line, expected: Params, judge: (answer: Answer) => void): Step[] {
  return [{ kind: 'result', line, expected, judge: async (answer) => judge(answer) }];
}

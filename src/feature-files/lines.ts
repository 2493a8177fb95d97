import type {
  Background,
  Feature,
  GherkinDocument,
  Pickle,
  PickleStep,
  Rule,
  Scenario,
  Step,
} from '@cucumber/messages';
import type { Line } from '../steps/line.js';

const INTENTS: Record<string, Line['intent']> = { Context: 'act', Action: 'act', Outcome: 'check' };
const stepsByDocument = new WeakMap<GherkinDocument, Map<string, Step>>();

/** A pickle's steps, with the keywords and places that only the document has. */
export function linesOf(document: GherkinDocument, pickle: Pickle): Line[] {
  let steps = stepsByDocument.get(document);
  if (!steps) {
    steps = new Map(blocksOf(document.feature).flatMap((block) => block.steps.map((step) => [step.id, step])));
    stepsByDocument.set(document, steps);
  }
  const tags = pickle.tags.map(({ name }) => name);
  return pickle.steps.map((step) => lineOf(step, steps.get(step.astNodeIds[0] as string) as Step, pickle, tags));
}

/** Every Background and Scenario, inside Rules too. */
function blocksOf(parent: Feature | Rule | undefined): (Background | Scenario)[] {
  return (parent?.children ?? []).flatMap((child) =>
    'rule' in child && child.rule ? blocksOf(child.rule as Rule) : (child.scenario ?? child.background ?? []),
  );
}

export function scenariosOf(parent: Feature | Rule | undefined): Scenario[] {
  return blocksOf(parent).filter((block) => 'examples' in block);
}

function lineOf(
  { text, type, argument }: PickleStep,
  { keyword, location }: Step,
  { uri, language }: Pickle,
  tags: readonly string[],
): Line {
  return {
    keyword,
    text,
    place: { file: uri, line: location.line, column: location.column },
    intent: INTENTS[type ?? ''] ?? 'either',
    language,
    tags,
    table: argument?.dataTable?.rows.map(({ cells }) => cells.map(({ value }) => value)),
    docString: argument?.docString?.content,
  };
}

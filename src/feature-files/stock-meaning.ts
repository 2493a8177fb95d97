import { isDeepStrictEqual } from 'node:util';
import type { GherkinDocument, Pickle } from '@cucumber/messages';
import { gherkin } from '../platform/cucumber-packages.js';
import type { Line } from '../steps/line.js';
import { linesOf } from './lines.js';
import { newId } from './parse.js';
import type { Vocabulary } from './vocabulary.js';

interface Compiled {
  pickle: Pickle;
  lines: Line[];
}

/**
 * Whether repairs to a valid file leave alone all that stock cucumber-js could run. They may change only lines that
 * it would call undefined, and the scenarios that hold them.
 */
export function keepsStockMeaning(stock: GherkinDocument, repaired: GherkinDocument, vocabulary: Vocabulary): boolean {
  const isPlain = ({ text }: Line): boolean => vocabulary.matchOf(text)?.isPlain === true;
  const isOwn = ({ text }: Line): boolean => vocabulary.matchOf(text)?.isPlain === false;
  const [before, after] = [scenariosIn(stock), scenariosIn(repaired)];
  const isForStock = vocabulary.hasPlainSteps && linesIn(before).every(isPlain);
  if (isForStock && !linesIn(after).some(isOwn)) {
    return isDeepStrictEqual([...before.values()].map(meaningOf), [...after.values()].map(meaningOf));
  }

  for (const [line, was] of before) {
    const now = after.get(line);
    // An outline whose examples were not seen as such is one pickle before, and one for each row after.
    if (!now && (was.pickle.astNodeIds.length > 1 || (was.lines.length > 0 && was.lines.every(isPlain)))) return false;
    if (!now || was.lines.length === 0) continue;
    if (was.lines.every(isPlain) && !isDeepStrictEqual(meaningOf(was), meaningOf(now))) return false;
    const byPlace = new Map(now.lines.map((step) => [step.place.line, contentOf(step)]));
    if (was.lines.some((step) => isPlain(step) && !isDeepStrictEqual(contentOf(step), byPlace.get(step.place.line))))
      return false;
  }
  const added = [...after].filter(([line, { lines }]) => lines.length > 0 && !before.get(line)?.lines.length);
  return !isForStock || added.every(([, { lines }]) => lines.some(isOwn));
}

function linesIn(scenarios: Map<unknown, Compiled>): Line[] {
  return [...scenarios.values()].flatMap(({ lines }) => lines);
}

/** By the line of the scenario, or of its row of examples. */
function scenariosIn(document: GherkinDocument): Map<number | undefined, Compiled> {
  const lineOf = new Map<string, number>();
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || node === null) return;
    const { id, location } = node as { id?: string; location?: { line: number } };
    if (id && location) lineOf.set(id, location.line);
    for (const child of Object.values(node)) visit(child);
  };
  visit(document.feature);
  const pickles = gherkin().compile(document, '', newId);
  return new Map(
    pickles.map((pickle) => [lineOf.get(pickle.astNodeIds.at(-1) ?? ''), { pickle, lines: linesOf(document, pickle) }]),
  );
}

function meaningOf({ pickle, lines }: Compiled): unknown {
  return [pickle.name, pickle.tags.map(({ name }) => name), lines.map(contentOf)];
}

function contentOf({ text, table, docString }: Line): unknown {
  return [text, table, docString];
}

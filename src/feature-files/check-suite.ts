import type { Line } from '../cases/line.js';
import type { RunOptions } from '../cases/options.js';
import { missingMistake } from '../cases/plan.js';
import { keywordMixUp } from '../cases/step.js';
import { wiringProblems } from '../cases/wiring.js';
import { type Finding, tidyFindings } from './finding.js';
import { findingAt, mistakeFinding, resolveOrFind, undefinedFinding } from './line-findings.js';
import type { Phrase } from './phrase.js';
import { LineMistake, type Planner, type Resolved } from './planner.js';
import type { Suite } from './suite.js';
import { writtenScenarios } from './written-scenarios.js';

/** All that can be found without running anything. Unused phrases can be told only from the whole project. */
export async function checkSuite(
  suite: Suite,
  options: RunOptions,
  { isWholeProject }: { isWholeProject: boolean },
): Promise<Finding[]> {
  const { planner } = suite;
  const wiring = [...wiringProblems(options), ...planner.book.problems].map(({ place, message }): Finding => {
    return {
      file: place?.file ?? 'configuration',
      line: place?.line ?? 1,
      column: 1,
      severity: 'error',
      kind: 'wiring',
      message,
    };
  });
  const findings = [...wiring, ...suite.findings];
  const used = new Set<Pick<Phrase, 'place'>>();

  for (const { lines } of writtenScenarios(suite)) {
    for (const line of lines) {
      for (const resolved of resolveOrFind(planner, line, findings)) {
        for (const phrase of resolved.phrases) used.add(phrase);
        findings.push(...(await lineFindings(resolved, planner, options)));
      }
    }
  }
  for (const phrase of isWholeProject && suite.files.every(({ document, text }) => document ?? !text)
    ? planner.book.phrases
    : []) {
    if (used.has(phrase) || phrase.kind === 'built-in') continue;
    const { file, line } = phrase.place;
    findings.push({
      file,
      line,
      column: 1,
      severity: 'warning',
      kind: 'unused-phrase',
      message: `No scenario uses: ${phrase.display}`,
    });
  }

  const isExcused = ({ kind }: Finding): boolean =>
    options.ignoreMissingActors && (kind === 'undefined' || kind === 'no-steps');
  return tidyFindings(findings.map((finding) => (isExcused(finding) ? { ...finding, severity: 'warning' } : finding)));
}

async function lineFindings(resolved: Resolved, planner: Planner, { keywords }: RunOptions): Promise<Finding[]> {
  const { line } = resolved;
  if (resolved.phrases.length === 0) return [undefinedFinding(line, planner.book)];
  try {
    const [step] = await planner.stepsOf(resolved, {});
    if (step?.kind === 'missing') return [findingAt(line, 'undefined', missingMistake(step).message)];
    const mixUp = step && keywordMixUp(step);
    return mixUp ? [findingAt(line, 'keyword', mixUp, keywords === 'strict' ? 'error' : 'warning')] : [];
  } catch (error) {
    if (!(error instanceof LineMistake)) throw error;
    return [error.kind === 'parameter-type' ? uncheckable(line, error) : mistakeFinding(error)];
  }
}

/** A transformer that uses the World fails here with a TypeError, and may well work in a run. */
function uncheckable(line: Line, { message }: LineMistake): Finding {
  if (!message.includes('\nTypeError: ')) return findingAt(line, 'invalid-value', message);
  return findingAt(
    line,
    'invalid-value',
    `The values could not be checked without a World. ${message.split('\n')[0]}`,
    'warning',
  );
}

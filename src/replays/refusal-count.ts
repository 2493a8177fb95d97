import type { GroupOutcome, Lookahead, Stage, StagedStep } from '../engine/case-stage.js';
import { SystemFailure, TestMistake } from '../failures/failure.js';
import type { Line } from '../steps/line.js';

export function refusalCountStep(line: Line, count: number): StagedStep {
  if (!Number.isSafeInteger(count) || count < 0)
    throw new TestMistake(`The number that are refused must be a whole number from 0, but is ${count}.`);
  return { kind: 'some refused', line, params: { count }, runOn: (stage) => judgeCount(stage, count) };
}

export function insistOnAcknowledgement(group: GroupOutcome, expectsRefusal: Lookahead): void {
  const { refusedCounts: counts, isAcknowledged } = group;
  if (isAcknowledged || counts.every((count) => count === 0) || expectsRefusal()) return;
  const line = counts.length > 1 ? 'it may be refused' : areRefused(counts[0] as number, 'is', 'are');
  throw new SystemFailure(
    `The system refused some of them.\n${group.describeRefusals()}\n\nIf that is right, say so on the next line: Then ${line}`,
  );
}

function judgeCount({ lastGroup: group }: Stage, expected: number): void {
  if (!group) {
    throw new TestMistake(
      'This line speaks of acts that happen at the same time or are repeated, but no such line comes just before it.',
    );
  }
  group.isAcknowledged = true;
  const { refusedCounts: counts } = group;
  if (counts.every((count) => count === expected)) return;
  const heading =
    counts.length > 1
      ? `How many are refused depends on the timing: ${counts.join(' or ')}. If that is right, say: Then it may be refused`
      : `${areRefused(counts[0] as number, 'was', 'were')}, not ${expected}.`;
  throw new SystemFailure(`${heading}\n${group.describeRefusals()}`.trimEnd());
}

function areRefused(count: number, singular: string, plural: string): string {
  return `${count} of them ${count === 1 ? singular : plural} refused`;
}

import type { Reading, Section } from './reading.js';
import { knownForm } from './step-text.js';

/** A line in a description stays prose, but must not be a step in disguise. */
export function judgeProse(
  reading: Reading,
  index: number,
  section: Section,
  isKnownStep: boolean,
  leadsToStep: () => boolean,
): void {
  const { draft, keywords, isKnown } = reading;
  const text = (draft.lines[index] as string).trim();
  const [scenario] = keywords.dialect.scenario.slice(-1);
  if (isKnownStep) {
    const advice = section === 'examples' ? 'Move it above the examples.' : `Put a "${scenario}:" line above it.`;
    draft.error(index, 'outside-scenario', `This step is outside any scenario, so it would not run. ${advice}`);
    return;
  }
  // Where a phrase matches anything at all, a match says nothing about the line.
  const matchesAnything = isKnown('\u0001 \u0001');
  const typo = keywords.misspeltStep(text);
  const sameLetters = (a: string, b: string): boolean =>
    [...a.toLowerCase()].sort().join('') === [...b.toLowerCase()].sort().join('');
  if (typo && knownForm(typo.text, isKnown) && (!matchesAnything || sameLetters(typo.written, typo.keyword.trim()))) {
    draft.error(index, 'misspelt-keyword', misspelt(typo, 'The step would not run.'));
    return;
  }
  const header = keywords.misspeltHeader(text);
  if (header && header.written !== header.keyword && (section === 'feature' || section === 'rule') && leadsToStep()) {
    draft.error(index, 'misspelt-keyword', misspelt(header, 'The steps below it would not run.'));
    return;
  }

  const asStep =
    section === 'scenario' || section === 'background' ? keywords.looseSteps(text)[0] : keywords.strictStep(text);
  if (
    asStep &&
    keywords.opensAThought(asStep.keyword) &&
    (section === 'scenario' || section === 'background' || leadsToStep())
  ) {
    draft.warn(
      index,
      'like-a-step',
      'This line starts like a step, but no phrase matches it, so it is read as a description and does not run.',
    );
  } else if (section === 'scenario' && !matchesAnything && knownForm(text.replace(/^[-•]\s*/, ''), isKnown)) {
    draft.warn(
      index,
      'like-a-step',
      'This line matches a phrase, but has no keyword, so it is read as a description and does not run.',
    );
  }
}

/** Among steps and rows there is no prose, so the line is an error. This finds the likeliest cause. */
export function judgeStray({ draft, keywords }: Reading, index: number, section: 'steps' | 'rows'): void {
  const text = (draft.lines[index] as string).trim();
  const header = keywords.strictHeader(text) ?? keywords.looseHeader(text);
  const typo = keywords.misspeltHeader(text) ?? keywords.misspeltStep(text);
  if (header?.hasColon && header.kind === 'background') {
    draft.error(index, 'misplaced', `"${header.keyword}:" comes once, before the first scenario. Move it there.`);
  } else if (header?.hasColon && header.kind === 'feature') {
    draft.error(index, 'misplaced', 'A file holds one feature. Move this one to a file of its own.');
  } else if (section === 'rows' && keywords.looseSteps(text).length > 0) {
    draft.error(index, 'misplaced', 'This step comes after the examples, so it would not run. Move it above them.');
  } else if (typo) {
    draft.error(index, 'misspelt-keyword', misspelt(typo, 'The line would not run.'));
  } else {
    const starts = [keywords.dialect.given, keywords.dialect.when, keywords.dialect.then].map((words) =>
      words.find((word) => word !== '* ')?.trim(),
    );
    draft.error(
      index,
      'not-gherkin',
      `This line is not a step, a table row or a heading. Start it with ${starts.join(', ')}, or with # to make it a comment.`,
    );
  }
}

function misspelt({ written, keyword }: { written: string; keyword: string }, effect: string): string {
  return `"${written}" is probably "${keyword.trim()}". ${effect}`;
}

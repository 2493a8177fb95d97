import type { GherkinDocument, Pickle } from '@cucumber/messages';
import type { Line } from '../cases/line.js';
import { linesOf } from './lines.js';
import { picklesOf } from './reading/feature-file.js';
import { SEGMENT_TAG } from './reading/placeholders.js';
import type { Suite } from './suite.js';

export interface WrittenScenario {
  pickle: Pickle;
  tags: string[];
  lines: Line[];
}

/** Every scenario of the suite, segments aside, with its Background and its example's values. */
export function* writtenScenarios({ files }: Pick<Suite, 'files'>): Generator<WrittenScenario> {
  for (const file of files) {
    for (const pickle of picklesOf(file)) {
      const tags = pickle.tags.map(({ name }) => name);
      if (!tags.includes(SEGMENT_TAG)) yield { pickle, tags, lines: linesOf(file.document as GherkinDocument, pickle) };
    }
  }
}

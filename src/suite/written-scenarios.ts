import type { GherkinDocument, Pickle } from '@cucumber/messages';
import { picklesOf } from '../feature-files/feature-file.js';
import { linesOf } from '../feature-files/lines.js';
import { SEGMENT_TAG } from '../feature-files/placeholders.js';
import type { Line } from '../steps/line.js';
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
      if (file.asWritten || !tags.includes(SEGMENT_TAG))
        yield { pickle, tags, lines: linesOf(file.document as GherkinDocument, pickle) };
    }
  }
}

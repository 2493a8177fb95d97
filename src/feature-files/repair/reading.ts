import type { Draft } from './draft.js';
import type { HeaderKind, Keywords } from './keywords.js';

/** A header's kind stands for its description, where any text is allowed. In the last two, none is. */
export type Section = HeaderKind | 'steps' | 'rows';

export interface Reading {
  draft: Draft;
  keywords: Keywords;
  isKnown(text: string): boolean;
}

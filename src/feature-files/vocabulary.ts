/** What the reader needs to know of a project's phrases. */
export interface Vocabulary {
  /** Nothing, if no phrase matches. */
  matchOf(text: string): Match | undefined;
  /** Whether the text is a slip or two away from a phrase. */
  isNear(text: string): boolean;
  /** Whether the project has step definitions of cucumber-js's own, and so files that were written for those. */
  hasPlainSteps: boolean;
}

export interface Match {
  /** Whether stock cucumber-js could run the line. */
  isPlain: boolean;
  /** How far the match shows that a line is a step. A phrase that is mostly placeholders matches prose too. */
  evidence: 'none' | 'weak' | 'strong';
  /** Whether a placeholder has swallowed a space or a sign that can't be part of its value. */
  isUntidy?: boolean;
  /** Why it can't be told whether a sign is part of a value. */
  doubt?: string | undefined;
  /** Whether the cells of its table are lines. */
  holdsLines?: boolean;
}

/** For a caller that knows only whether a text matches. */
export function vocabularyFrom(isKnown: (text: string) => boolean): Vocabulary {
  return {
    matchOf: (text) => (isKnown(text) ? { isPlain: false, evidence: 'strong' } : undefined),
    isNear: () => false,
    hasPlainSteps: false,
  };
}

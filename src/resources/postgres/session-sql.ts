const STATEMENT_START = String.raw`(?:^|;|\*/|--.*\n)\s*`;

/** SQL that may change its session's settings. A false alarm only costs time. */
export const CHANGES_SETTINGS = new RegExp(
  String.raw`${STATEMENT_START}(?:set(?!\s+(?:local|transaction|constraints)\b)|reset|discard)\b|\bset_config\b`,
  'i',
);

/** SQL that may leave anything else behind in its session. */
export const LEAVES_STATE = new RegExp(
  String.raw`${STATEMENT_START}(?:begin|start|prepare|listen|declare|do|call)\b|\btemp(?:orary)?\s|advisory_lock`,
  'i',
);

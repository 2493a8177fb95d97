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

/** The error code with which PGlite turns the library away while the application leaves a transaction open. */
export const SESSION_IS_HELD = '55006';

export function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`;
}

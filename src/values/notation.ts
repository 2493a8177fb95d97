/** How a team writes values. */
export interface Notation {
  locale: string;
  /** The text that means `null`. */
  nullText?: string | undefined;
  /** The day from which relative dates are counted, as year-month-day. */
  today?: string | undefined;
}

/** Until every caller gives a `Notation`. */
export type NotationOrLocale = Notation | string;

export function asNotation(given: NotationOrLocale): Notation {
  return typeof given === 'string' ? { locale: given } : given;
}

/** How a team writes values. */
export interface Notation {
  locale: string;
  /** The text that means `null`. */
  nullText?: string | undefined;
  /** The day from which relative dates are counted, as year-month-day. */
  today?: string | undefined;
  borrowed?: Borrowed | undefined;
}

/** What callers who write in another locale put into a segment's line. */
export interface Borrowed {
  values: readonly { text: string; locale: string }[];
  /** The line's own text and cells, without its placeholders. */
  ownText: string;
}

/** The locales in which this text may have been written. */
export function localesOf(text: string, { locale, borrowed }: Notation): string[] {
  const { values = [], ownText = '' } = borrowed ?? {};
  const whole = values.filter((value) => value.text === text);
  const lenders = whole.length > 0 ? whole : values.filter((value) => value.text && text.includes(value.text));
  const mayBeOwn = whole.length === 0 || ownText.includes(text);
  return [...new Set([...lenders.map((value) => value.locale), ...(mayBeOwn ? [locale] : [])])];
}

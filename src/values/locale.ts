/** Text that can't be read as the wanted type. The message says why, to follow the field's name and value. */
export class Unreadable extends Error {}

/** A Gherkin language as a locale. Dialects such as `en-au` are styles of speech, and name no region. */
export function localeOfLanguage(language: string): string {
  const [primary = 'en'] = language.split('-');
  // The first use of Intl takes longer than a scenario.
  return primary === 'en' || isLocale(primary) ? primary : 'en';
}

export function isLocale(locale: string): boolean {
  try {
    return Intl.NumberFormat.supportedLocalesOf(locale).length > 0;
  } catch {
    return false;
  }
}

/** The value as a list of one, or an empty list if the text can't be read that way. */
export function attempt<T>(read: () => T): T[] {
  try {
    return [read()];
  } catch (error) {
    if (error instanceof Unreadable) return [];
    throw error;
  }
}

const DATE_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d+))?(Z|[+-]\d\d(?::?\d\d)?)?$/;

/** A text without the differences that pasting makes and that a reader can't see. */
export function asItLooks(text: string): string {
  return text
    .normalize('NFC')
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .replace(/[‘’‚‛ʼ′]/g, "'")
    .replace(/[“”„‟″]/g, '"')
    .replace(/[‐-―−]/g, '-')
    .replaceAll('…', '...')
    .replace(/\s+/g, ' ')
    .trim();
}

/** Spells out every character that could be mistaken for another. */
export function spelledOut(text: string): string {
  return text.replace(/[^\x20-\x7e]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** One spelling for each moment, where the text is a date and time. One with no offset is taken to be in UTC. */
export function asMoment(text: string): string | undefined {
  const [, day, time, fraction = '', zone = 'Z'] = DATE_TIME.exec(text) ?? [];
  if (!day) return undefined;
  const moment = new Date(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone}`);
  return Number.isNaN(moment.getTime())
    ? undefined
    : `${moment.toISOString().slice(0, -5)}.${fraction.replace(/0+$/, '')}`;
}

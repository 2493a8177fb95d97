import { Unreadable } from '../locale.js';

/** The words for yes, a bar, and the words for no. The first of each is the one that is written. */
const WORDS: Record<string, string> = {
  en: 'yes y true on 1|no n false off 0',
  cs: 'ano|ne',
  da: 'ja sand|nej falsk',
  de: 'ja wahr|nein falsch',
  es: 'sí si verdadero|no falso',
  fi: 'kyllä tosi|ei epätosi',
  fr: 'oui vrai|non faux',
  it: 'sì si vero|no falso',
  ja: 'はい|いいえ',
  nl: 'ja waar|nee onwaar',
  no: 'ja sann|nei usann',
  pl: 'tak prawda|nie fałsz',
  pt: 'sim verdadeiro|não falso',
  ru: 'да истина|нет ложь',
  sv: 'ja sant|nej falskt',
  tr: 'evet|hayır',
  uk: 'так|ні',
  zh: '是|否',
};
const SAME_WORDS: Record<string, string> = { nb: 'no', nn: 'no' };

export function readYesOrNo(text: string, locale: string): boolean {
  const spellings = [text.toLowerCase(), text.toLocaleLowerCase(locale)].map((word) => word.normalize('NFC'));
  for (const language of ['en', locale]) {
    const answer = wordsIn(language).findIndex((words) => words.some((word) => spellings.includes(word)));
    if (answer >= 0) return answer === 0;
  }
  throw new Unreadable(`is not ${writeYesOrNo(true, locale)} or ${writeYesOrNo(false, locale)}`);
}

export function writeYesOrNo(value: boolean, locale: string): string {
  return wordsIn(locale)[value ? 0 : 1]?.[0] as string;
}

function wordsIn(locale: string): string[][] {
  const [language = ''] = locale.toLowerCase().split('-');
  const words = WORDS[SAME_WORDS[language] ?? language] ?? (WORDS.en as string);
  return words.split('|').map((side) => side.split(' '));
}

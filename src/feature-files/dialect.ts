import { gherkin } from '../platform/cucumber-packages.js';

/** A step's keyword in this language, with its trailing space where it has one. */
export function keywordIn(language: string, keyword: 'Given' | 'When' | 'Then'): string {
  const words = gherkin().dialects[language]?.[keyword.toLowerCase() as Lowercase<typeof keyword>] ?? [];
  return words.includes(`${keyword} `) ? `${keyword} ` : (words.find((word) => word !== '* ') ?? `${keyword} `);
}

export const SEGMENT_TAG = '@segment';

export const PLACEHOLDER = /<([^<>\n]+)>/g;

export function placeholdersIn(text: string): string[] {
  return Array.from(text.matchAll(PLACEHOLDER), ([, name]) => name as string);
}

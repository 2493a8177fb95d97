import { literally } from '../settings/wording.js';

const MOST_WORDINGS = 8;
const CHOICE = /(?<!\\)\(\?:([^()]*)\)\??/;
const GROUP = /(?<!\\)\((?:\\.|[^()])*\)/g;
const ONLY_WORDS = /^(?:\\[^\w\n]|[^\\^$.*+?()[\]{}|])*$/;

/** Cucumber Expressions for the plainest lines of a RegExp, if it has only words, choices of words and groups. */
export function expressionsLike({ source }: RegExp): string[] {
  return withChoicesMade(source.replace(/^\^|\$$/g, '')).flatMap((wording) => {
    const words = wording.replace(GROUP, '\n').replace(/(?<=\p{L})\?/gu, '');
    if (!ONLY_WORDS.test(words)) return [];
    const parts = words.split('\n').map((part) => literally(part.replace(/\\(.)/g, '$1')));
    return parts.join('{}').replaceAll('"{}"', '{string}');
  });
}

function withChoicesMade(source: string): string[] {
  let wordings = [source];
  while (wordings.some((wording) => CHOICE.test(wording))) {
    wordings = wordings
      .flatMap(
        (wording) =>
          CHOICE.exec(wording)?.[1]
            ?.split('|')
            .map((words) => wording.replace(CHOICE, () => words)) ?? wording,
      )
      .slice(0, MOST_WORDINGS);
  }
  return wordings;
}

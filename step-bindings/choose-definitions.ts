import type { Pickle } from '@cucumber/messages';
import type { CompiledPhrase } from '../src/phrases/phrase.js';
import type { PhraseBook } from '../src/phrases/phrase-book.js';
import { builder, type StepCode } from './cucumber-internals.js';

/** What cucumber-js asks, for each pickle in turn, as it puts the test cases together. The same in 12.9 and 13. */
interface Library {
  beforeTestCaseHookDefinitions: { appliesToTestCase(pickle: Pickle): boolean }[];
  stepDefinitions: { unwrappedCode: StepCode; matchesStepName(text: string): boolean }[];
}

/**
 * cucumber-js calls a line ambiguous if two definitions match its text, and has no way to prefer one. This has the
 * definitions answer as the book does: by precedence, and by the scenario's tags.
 */
export function chooseDefinitions(book: PhraseBook, phraseByCode: ReadonlyMap<StepCode, CompiledPhrase>): void {
  const finishing = builder as unknown as { finalize(...args: unknown[]): Library };
  const { finalize } = finishing;
  finishing.finalize = (...args) => {
    finishing.finalize = finalize;
    const library = finalize.apply(builder, args);
    answerFrom(book, phraseByCode, library);
    return library;
  };
}

function answerFrom(book: PhraseBook, phraseByCode: ReadonlyMap<StepCode, CompiledPhrase>, library: Library): void {
  let tags: string[] = [];
  let latest: { text: string; phrases: CompiledPhrase[] } | undefined;
  const meantBy = (text: string): CompiledPhrase[] => {
    if (latest?.text !== text) latest = { text, phrases: book.match(text, tags) };
    return latest.phrases;
  };

  const isScoped = book.phrases.some((phrase) => phrase.tags !== undefined);
  // A definition is not told whose line it is asked about, but the hooks are asked about the pickle just before.
  const [hook] = isScoped ? library.beforeTestCaseHookDefinitions : [];
  if (hook) {
    const applies = hook.appliesToTestCase.bind(hook);
    hook.appliesToTestCase = (pickle) => {
      tags = pickle.tags.map(({ name }) => name);
      latest = undefined;
      return applies(pickle);
    };
  }
  for (const definition of library.stepDefinitions) {
    const phrase = phraseByCode.get(definition.unwrappedCode);
    const matches = definition.matchesStepName.bind(definition);
    if (phrase) definition.matchesStepName = (text) => meantBy(text).includes(phrase);
    else if (isScoped) definition.matchesStepName = (text) => meantBy(text)[0]?.tags === undefined && matches(text);
  }
}

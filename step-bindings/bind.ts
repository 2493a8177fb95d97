// Loaded after the user's code. It gives cucumber-js one step definition for each phrase.
import { AfterStep, BeforeAll, BeforeStep, setWorldConstructor, World } from '@cucumber/cucumber';
import { declaredPhrases } from '../src/actors/registry.js';
import { declaredClaims } from '../src/claims/claim.js';
import { escapeRegExp } from '../src/failures/wording.js';
import { phraseOf } from '../src/phrases/declared-phrase.js';
import { placeholderCount } from '../src/phrases/gaps.js';
import type { CompiledPhrase } from '../src/phrases/phrase.js';
import { PhraseBook } from '../src/phrases/phrase-book.js';
import { Planner } from '../src/phrases/planner.js';
import { segmentPhrase } from '../src/phrases/segments.js';
import { shardHookName } from '../src/shards/shard.js';
import { loading } from '../src/suite/loading.js';
import { readSuite, type Suite } from '../src/suite/suite.js';
import { writtenScenarios } from '../src/suite/written-scenarios.js';
import { handover } from '../support/handover/handover.js';
import { currentScenario, worker } from '../support/worker/worker.js';
import { ClaimsWorld } from '../support/worker/world.js';
import { builtInPhrases } from './built-in-phrases.js';
import { claimPhrases } from './claim-phrases.js';
import { builder, defineStep, exemptFromWrapper, plainSteps, type StepCode } from './cucumber-internals.js';

const book = new PhraseBook(builder.parameterTypeRegistry);
const plain = plainSteps();
for (const phrase of [
  ...plain,
  ...declaredPhrases.map(phraseOf),
  ...builtInPhrases(),
  ...[...declaredClaims].flatMap(claimPhrases),
]) {
  book.add(phrase);
}

const run = handover(loading.request?.options);
if (loading.request) {
  loading.suite = readSuite(loading.request, book);
  run.segments = loading.suite.segments;
  run.missingTexts = run.options.ignoreMissingActors ? undefinedTexts(loading.suite) : [];
} else {
  for (const segment of run.segments) book.add(segmentPhrase(segment));
}
worker.planner = new Planner(book, run.options.locale);
worker.timeout = builder.defaultTimeout;

for (const phrase of loading.request?.onlyReads ? [] : book.phrases)
  if (phrase.kind !== 'plain step') defineStep(phrase, stepCode(phrase));
if (run.missingTexts.length > 0) {
  // An undefined line would fail the run, and skip the lines after it.
  const pattern = new RegExp(`^(?:${run.missingTexts.map(escapeRegExp).join('|')})$`);
  defineStep({ keyword: 'Given', pattern, place: { file: '(not written yet)', line: 0 } }, stepCode(undefined));
}
exemptFromWrapper();
if (builder.World === World) setWorldConstructor(ClaimsWorld);
if (run.shard) BeforeAll({ name: shardHookName(run.shard) }, () => undefined);

// Step hooks cost time on every line, and are needed only to see the steps that are not bound here.
if (plain.length > 0) {
  BeforeStep({ timeout: -1 }, ({ pickleStep }) => currentScenario().beforeStep(pickleStep));
  AfterStep({ timeout: -1 }, ({ result, error }) => currentScenario().afterStep(result?.status, error));
}

function stepCode(phrase: CompiledPhrase | undefined): StepCode {
  const placeholders = phrase ? placeholderCount(phrase) : 0;
  const code: StepCode = (...args) => currentScenario().runLine(phrase, args);
  // cucumber-js wants exactly as many parameters as this line has arguments. One more would mean a callback.
  return Object.defineProperty(code, 'length', { get: () => placeholders + (worker.scenario?.extraArguments ?? 0) });
}

function undefinedTexts(suite: Suite): string[] {
  const texts = [...writtenScenarios(suite)].flatMap(({ lines }) => lines.map(({ text }) => text));
  return [...new Set(texts)].filter((text) => book.match(text).length === 0);
}

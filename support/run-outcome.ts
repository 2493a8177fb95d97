import type { Envelope, Pickle, TestRunFinished } from '@cucumber/messages';
import { isLeaving } from '../src/resources/exit-guard.js';
import { mask } from '../src/secrets.js';
import { indent } from '../src/wording.js';
import { type Note, workersNotes } from './handover.js';

/** Collects what cucumber-js can't know about the run, makes the run fail for it, and tells it at the end. */
export class RunOutcome {
  /** Why an empty run is a failure, or nothing if it is allowed. */
  whyNotEmpty: (() => string | undefined) | undefined;
  readonly #notes: Note[] = [];
  readonly #remarks: string[] = [];
  readonly #pickles = new Map<string, Pickle>();
  readonly #waiting = new Map<string, Pickle | undefined>();
  readonly #running = new Map<string, string>();
  #started = 0;
  #stage: 'loading' | 'running' | 'finished' | 'told' = 'loading';

  constructor(private readonly write: (text: string) => void) {
    process.on('exit', (code) => {
      const cutShort = this.#stage === 'running' || (this.#stage === 'loading' && code === 0);
      if (cutShort && !isLeaving()) this.fail('The process ended before the run did.');
      if (cutShort) this.#gather();
      this.tell();
      // cucumber-js sets the code itself, after the plugins are done.
      if (this.failed && code === 0) process.exitCode = 1;
    });
  }

  get failed(): boolean {
    return this.#notes.some(({ kind }) => kind === 'fault');
  }

  get ranScenarios(): boolean {
    return this.#started > 0;
  }

  note(note: Note): void {
    this.#notes.push(note);
    if (this.#stage === 'told' && note.kind === 'fault')
      this.write(`\nThe run failed after all.\n\n${indent(note.text)}\n`);
  }

  fail(text: string): void {
    this.note({ kind: 'fault', text: mask(text) });
  }

  remark(text: string): void {
    this.#remarks.push(text);
  }

  follow({ pickle, testRunStarted, testCase, testCaseStarted, testCaseFinished, testRunFinished }: Envelope): void {
    if (pickle) this.#pickles.set(pickle.id, pickle);
    else if (testRunStarted) this.#stage = 'running';
    else if (testCase) this.#waiting.set(testCase.id, this.#pickles.get(testCase.pickleId));
    else if (testCaseStarted) {
      this.#started++;
      this.#running.set(testCaseStarted.id, testCaseStarted.testCaseId);
    } else if (testCaseFinished) {
      if (!testCaseFinished.willBeRetried)
        this.#waiting.delete(this.#running.get(testCaseFinished.testCaseStartedId) ?? '');
      this.#running.delete(testCaseFinished.testCaseStartedId);
    } else if (testRunFinished) this.#finish(testRunFinished);
  }

  tell(): void {
    if (this.#stage === 'told') return;
    this.#stage = 'told';
    const section = (title: string, texts: string[]): string[] =>
      texts.length > 0 ? [`${title}\n\n${indent(texts.join('\n\n'))}`] : [];
    const parts = [
      ...section('Plans:', this.#texts('plan')),
      ...section('Warnings:', this.#texts('warning')),
      ...section('The run failed:', this.#texts('fault')),
      ...this.#remarks,
    ];
    if (parts.length > 0) this.write(`\n${parts.join('\n\n')}\n`);
  }

  #texts(kind: Note['kind']): string[] {
    return [...new Set(this.#notes.filter((note) => note.kind === kind).map(({ text }) => text))];
  }

  #gather(): void {
    for (const note of workersNotes()) this.#notes.push(note);
    const names = [...this.#running.values()]
      .map((id) => this.#waiting.get(id))
      .map((pickle) => `"${pickle?.name}"    ${pickle?.uri}:${pickle?.location?.line}`);
    if (names.length > 0) {
      const cause = isLeaving() ? 'The run was interrupted' : 'A worker or the process died';
      this.fail(
        `${cause}, and ${names.length > 1 ? 'these scenarios' : 'this scenario'} never finished:\n${indent(names.join('\n'))}`,
      );
    } else if (this.#waiting.size > 0) this.fail(`The run ended with scenarios that never ran: ${this.#waiting.size}.`);
  }

  /** Formatters get the message after this plugin, so the report and the message file show the failure too. */
  #finish(finished: TestRunFinished): void {
    this.#stage = 'finished';
    this.#gather();
    const allSkipped = this.#texts('opened').length > 0 && this.#texts('executed').length === 0;
    const emptiness =
      finished.success && !this.failed && (this.#started === 0 || allSkipped) ? this.whyNotEmpty?.() : undefined;
    if (emptiness) this.fail(emptiness);
    if (!this.failed) return;
    finished.success = false;
    finished.message = this.#texts('fault').join('\n\n');
  }
}

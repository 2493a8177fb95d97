import type { Envelope, Pickle, TestRunFinished, TestRunHookFinished, TestStepResultStatus } from '@cucumber/messages';
import { mask } from '../../src/failures/secrets.js';
import { indent } from '../../src/failures/wording.js';
import { isLeaving } from '../../src/guard/exit-guard.js';
import { type Note, workersNotes } from '../handover/handover.js';

export const LAST_HOOK = 'End the run';

/** Collects what cucumber-js can't know about the run, makes the run fail for it, and tells it at the end. */
export class RunOutcome {
  /** Why an empty run is a failure, or nothing if it is allowed. */
  whyNotEmpty: (() => string | undefined) | undefined;
  readonly #notes: Note[] = [];
  readonly #remarks: string[] = [];
  readonly #pickles = new Map<string, Pickle>();
  readonly #waiting = new Map<string, Pickle | undefined>();
  readonly #running = new Map<string, string>();
  /** The hook's id, and those of its runs. */
  readonly #lastHook = new Set<string>();
  readonly #shown = new Set<string>();
  #started = 0;
  #anyStepFailed = false;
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

  follow(envelope: Envelope): void {
    // Most messages are these, so they are dealt with first.
    const status: string | undefined = envelope.testStepFinished?.testStepResult.status;
    if (status) this.#anyStepFailed ||= status !== 'PASSED' && status !== 'SKIPPED';
    if (status || envelope.testStepStarted || envelope.attachment) return;
    const { pickle, testRunStarted, testCase, testCaseStarted, testCaseFinished, testRunFinished } = envelope;
    const { hook, testRunHookStarted, testRunHookFinished } = envelope;
    this.#anyStepFailed ||= testRunHookFinished?.result.status === 'FAILED';
    if (hook?.name === LAST_HOOK) this.#lastHook.add(hook.id);
    if (testRunHookStarted && this.#lastHook.has(testRunHookStarted.hookId)) this.#lastHook.add(testRunHookStarted.id);
    if (testRunHookFinished && this.#lastHook.has(testRunHookFinished.testRunHookStartedId))
      this.#showFaults(testRunHookFinished);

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

  #judgeEmptiness(): void {
    if (this.failed || this.#anyStepFailed) return;
    const allSkipped = this.#texts('opened').length > 0 && this.#texts('executed').length === 0;
    const emptiness = this.#started === 0 || allSkipped ? this.whyNotEmpty?.() : undefined;
    if (emptiness) this.fail(emptiness);
  }

  /** The HTML report ignores the run's own result, but shows a failed hook. */
  #showFaults(finished: TestRunHookFinished): void {
    for (const note of workersNotes()) this.#notes.push(note);
    if (this.#waiting.size === 0) this.#judgeEmptiness();
    const faults = this.#texts('fault').filter((text) => !this.#shown.has(text));
    if (faults.length === 0) return;
    for (const text of faults) this.#shown.add(text);
    const result = { ...finished.result, status: 'FAILED' as TestStepResultStatus, message: faults.join('\n\n') };
    // Files get the whole text. On the console it comes once, at the end.
    finished.result = Object.assign({ ...result, message: 'See "The run failed", below.' }, { toJSON: () => result });
  }

  /** Formatters get the message after this plugin, so the report and the message file show the failure too. */
  #finish(finished: TestRunFinished): void {
    this.#stage = 'finished';
    this.#gather();
    if (finished.success) this.#judgeEmptiness();
    if (!this.failed) return;
    finished.success = false;
    finished.message = this.#texts('fault').join('\n\n');
  }
}

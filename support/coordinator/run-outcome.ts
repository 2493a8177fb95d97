import type { Envelope } from '@cucumber/messages';
import { mask } from '../../src/failures/secrets.js';
import { indent } from '../../src/failures/wording.js';
import { isLeaving } from '../../src/guard/exit-guard.js';
import { setInterval } from '../../src/platform/clock.js';
import { isCucumbersCommand } from '../../src/platform/cucumber-packages.js';
import { type Note, workersNotes } from '../handover/handover.js';
import { failedEnding } from './failed-ending.js';
import { RunProgress } from './run-progress.js';

/** Collects what cucumber-js can't know about the run, gives the one verdict, and tells it at the end. */
export class RunOutcome {
  readonly progress = new RunProgress();
  lastRemark: string | undefined;
  readonly #notes: Note[] = [];
  readonly #remarks: string[] = [];
  /** The run's last message, once the verdict is given. */
  #ending: Envelope | undefined;
  #isTold = false;
  #failedLate = false;

  /** `correct` puts a new ending into the files that have the old one. */
  constructor(
    private readonly write: (text: string) => void,
    private readonly correct: (written: Envelope, ending: readonly Envelope[]) => void,
  ) {
    if (latest === undefined) process.on('exit', (code) => (latest as RunOutcome).#onExit(code));
    latest = this;
  }

  get failed(): boolean {
    return this.#notes.some(({ kind }) => kind === 'fault');
  }

  note(note: Note): void {
    // Telling of a fault may raise it again.
    if (this.#notes.some(({ kind, text }) => kind === note.kind && text === note.text)) return;
    this.#notes.push(note);
    if (!this.#isTold || note.kind !== 'fault') return;
    this.#failedLate = true;
    this.write(`\nThe run failed after all.\n\n${indent(note.text)}\n`);
  }

  fail(text: string): void {
    this.note({ kind: 'fault', text: mask(text) });
  }

  remark(text: string): void {
    this.#remarks.push(text);
  }

  /** Gives the run's last messages. `whyNotEmpty` says why a run that executed nothing is a failure, if it is. */
  conclude(whyNotEmpty: () => string | undefined): Envelope[] {
    const { finished, lastHook, executed, begun, isDryRun } = this.progress;
    if (!finished) return [];
    this.#gather();
    const isEmpty = isDryRun ? begun === 0 : executed === 0;
    const emptiness = isEmpty && finished.success && !this.failed ? whyNotEmpty() : undefined;
    if (emptiness) this.fail(emptiness);
    // The report doesn't show why cucumber-js itself gave up.
    if (finished.exception && !this.failed) this.fail(finished.exception.message ?? finished.exception.type);
    const ending = this.failed ? failedEnding(finished, lastHook, this.#faults()) : [{ testRunFinished: finished }];
    this.#ending = ending.at(-1);
    return ending;
  }

  tell(): void {
    if (this.#isTold) return;
    this.#isTold = true;
    const section = (title: string, texts: string[]): string[] =>
      texts.length > 0 ? [`${title}\n\n${indent(texts.join('\n\n'))}`] : [];
    const parts = [
      ...section('Plans:', this.#texts('plan')),
      ...section('Warnings:', this.#texts('warning')),
      ...section('The run failed:', this.#texts('fault')),
      ...this.#remarks,
      ...(this.lastRemark ? [this.lastRemark] : []),
    ];
    if (parts.length > 0) this.write(`\n${parts.join('\n\n')}\n`);
  }

  /** What a failed run left running, such as a timed-out act, must not keep the command from ending. */
  endCommandIfFailed(): void {
    if (!isCucumbersCommand()) return;
    // cucumber-js sets the exit code once its reports are written.
    setInterval(() => {
      if (process.exitCode !== undefined && (process.exitCode !== 0 || this.failed)) process.exit();
    }, 1000).unref();
  }

  #texts(kind: Note['kind']): string[] {
    return this.#notes.filter((note) => note.kind === kind).map(({ text }) => text);
  }

  #faults(): string {
    return this.#texts('fault').join('\n\n');
  }

  #gather(): void {
    for (const note of workersNotes()) this.note(note);
    const { unfinished, neverRan } = this.progress;
    if (unfinished.length > 0) {
      const cause = isLeaving() ? 'The run was interrupted' : 'A worker or the process died';
      const which = unfinished.length > 1 ? 'these scenarios' : 'this scenario';
      this.fail(`${cause}, and ${which} never finished:\n${indent(unfinished.join('\n'))}`);
    } else if (neverRan > 0) this.fail(`The run ended with scenarios that never ran: ${neverRan}.`);
  }

  #onExit(code: number): void {
    const isCutShort = !this.#isTold && (this.progress.hasStarted || code === 0);
    if (isCutShort && !isLeaving()) this.fail('The process ended before the run did.');
    if (isCutShort) this.#gather();
    this.tell();

    const written = this.#ending?.testRunFinished;
    // A script has had the result from runCucumber, and its exit code is its own affair.
    if (written?.success && code !== 0 && !this.failed && isCucumbersCommand())
      this.fail(`cucumber-js ended with the exit code ${code}. A formatter may have failed to write its file.`);
    if (written && this.#failedLate)
      this.correct({ testRunFinished: written }, failedEnding(written, this.progress.lastHook, this.#faults()));
    if (code === 0 && (this.#failedLate || (isCutShort && this.failed))) process.exitCode = 1;
  }
}

/** A script may run many times, and only the last run can be cut short or be told of a late failure. */
let latest: RunOutcome | undefined;

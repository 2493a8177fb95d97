import { describeError, type Failure, UnexpectedError } from '../failures/failure.js';
import { currentOrigin } from './case-guard.js';
import { isLeaving } from './exit-guard.js';

export interface GuardHandlers {
  /** Hears of every fault that a running case took, since a retry of that case must not make the run green. */
  onTaken(failure: Failure): void;
  /** Hears of a fault that can't be traced to any actor, observer or check. */
  onUntraced(failure: Failure, error: unknown): void;
  /** Whether a call of `process.exit` that can't be traced is the application's, not the runner's. */
  isApplicationsExit(call: Error): boolean;
}

const reported = new WeakSet<object>();

/**
 * Node aborts if code is cut off inside an asynchronous callback, unless it has forgotten that callback first. It
 * does so only for an uncaught error that was handled, so this hands it one. The process must be guarded.
 */
export function forgetAsyncStack(): void {
  const error = new Error('The code is about to be cut off.');
  reported.add(error);
  (process as unknown as { _fatalException(error: Error): void })._fatalException(error);
}

/**
 * Catches what escapes the user's code, and blames the case that it came from. Left to the runner,
 * it would fail whichever step happens to be running.
 */
export function guardProcess({ onTaken, onUntraced, isApplicationsExit }: GuardHandlers): void {
  const report = (what: string, error: unknown): void => {
    if (isLeaving() || reported.has(error as object)) return;
    const origin = currentOrigin();
    const from = origin ? `\nIt came from: ${origin.describe()}` : '';
    const failure = new UnexpectedError(`${what}${from}\n\n${describeError(error)}`);
    if (!origin) onUntraced(failure, error);
    else if (origin.guard.stray(failure, { interrupt: true })) {
      onTaken(failure.retold(`In "${origin.guard.caseName}":\n${failure.message}`));
    }
  };
  const onRejection = (error: unknown): void => report('A promise was rejected, and nothing awaited it.', error);

  const exit = process.exit;
  const refusedExit = (code?: number | string | null): never => {
    // Who called is read from the stack, which the project may have cut short.
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = Math.max(limit, 10);
    const error = new Error(`process.exit(${code ?? ''}) was called`);
    Error.stackTraceLimit = limit;
    if (!currentOrigin() && !isApplicationsExit(error)) return exit(code ?? process.exitCode);
    report('The application tried to end the process in the middle of the run.', error);
    reported.add(error);
    throw error;
  };

  // A listener couldn't keep the event from cucumber-js's own, and a capture callback rules out node:domain.
  const emit = process.emit as (event: string, ...args: unknown[]) => boolean;
  process.emit = function (this: NodeJS.Process, event: string, ...args: unknown[]): boolean {
    if (event !== 'uncaughtException') return emit.call(this, event, ...args);
    report('An error was thrown, and nothing caught it.', args[0]);
    return true;
  } as typeof process.emit;
  process.on('unhandledRejection', onRejection);
  process.exit = refusedExit;
  // A reader that has left, as `head` does, is no fault of the run. Telling of it would only raise it again.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE' && stream === process.stdout)
        onUntraced(new UnexpectedError(`Standard output could not be written: ${error.message}`), error);
    });
  }
}

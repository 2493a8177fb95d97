import { constants } from 'node:os';
import type { Failure } from '../failures/failure.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

let leaving = false;
let interruptIsTaken = false;

/** Whether the process is on its way out, so that failures from here on are only its echoes. */
export function isLeaving(): boolean {
  return leaving;
}

/** Hands the first Ctrl-C to a caller that can stop by itself. A later one ends the process. */
export function onFirstInterrupt(handler: () => void): void {
  interruptIsTaken = true;
  const listener = (): void => {
    handler();
    // npm passes on the signal that the terminal has already sent, so one key press can come twice.
    setTimeout(() => {
      interruptIsTaken = false;
      process.off('SIGINT', listener);
    }, 1000).unref();
  };
  process.on('SIGINT', listener);
}

/**
 * Holds back every way out of the process, short of SIGKILL, until `cleanUp` has finished. An 'exit'
 * listener can't do this, because it can't wait. Returns the way to lift the guard.
 */
export function guardExit(cleanUp: () => Promise<Failure | undefined>): () => void {
  const exit = process.exit;
  let lifted = false;
  const leave = (code: number, reason?: string): void => {
    if (leaving) return;
    leaving = true;
    if (reason) process.stderr.write(`\n${reason} Removing the run's resources.\n`);
    void cleanUp().then((failure) => {
      if (failure) process.stderr.write(`${failure.message}\n`);
      exit(code);
    });
  };
  const onSignal = (signal: (typeof SIGNALS)[number]): void => {
    if (signal !== 'SIGINT' || !interruptIsTaken) leave(128 + constants.signals[signal], `Interrupted by ${signal}.`);
  };
  const onDrained = (): void => leave(1);
  const onUncaught = (error: unknown): void => {
    if (leaving || process.listenerCount('uncaughtException') > 1) return;
    console.error(error);
    leave(1);
  };
  const heldExit = (code?: number | string | null): never => {
    // Others may have wrapped this function since, and go on calling it.
    if (lifted) return exit(code ?? process.exitCode);
    leave(Number(code) || 1);
    throw new Error('The process ends as soon as its resources are removed.');
  };

  for (const signal of SIGNALS) process.on(signal, onSignal);
  process.on('beforeExit', onDrained).on('uncaughtException', onUncaught);
  process.exit = heldExit;
  return () => {
    if (leaving) return;
    lifted = true;
    for (const signal of SIGNALS) process.off(signal, onSignal);
    process.off('beforeExit', onDrained).off('uncaughtException', onUncaught);
    if (process.exit === heldExit) process.exit = exit;
  };
}

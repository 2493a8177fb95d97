import type { EventEmitter } from 'node:events';
import type { Envelope } from '@cucumber/messages';
import { unguarded } from '../../src/guard/output-guard.js';

/** Where the formatter finds the gate that the plugin has made. */
export const gate: { current?: MessageGate | undefined } = {};

/**
 * Sees each message before any formatter, plugin or script does, and holds the run's last one back until the
 * verdict is known. A script may replace the formats, and then there is only the plugin's view of the messages.
 */
export class MessageGate {
  #send: ((envelope: Envelope) => boolean) | undefined;
  #failRun: ((reason: string) => void) | undefined;

  constructor(
    private readonly review: (envelope: Envelope) => void,
    private readonly onTakeOver: () => void,
  ) {
    gate.current = this;
  }

  get holdsTheEnd(): boolean {
    return this.#send !== undefined;
  }

  takeOver(broadcaster: EventEmitter, failRun: (reason: string) => void): void {
    const emit = broadcaster.emit.bind(broadcaster);
    const send = (envelope: Envelope): boolean => unguarded(() => emit('envelope', envelope));
    broadcaster.emit = (event: string | symbol, ...args: unknown[]): boolean => {
      if (event !== 'envelope') return emit(event, ...args);
      const envelope = args[0] as Envelope;
      this.review(envelope);
      return envelope.testRunFinished !== undefined || send(envelope);
    };
    this.#send = send;
    this.#failRun = failRun;
    this.onTakeOver();
  }

  release(envelopes: readonly Envelope[]): void {
    for (const envelope of envelopes) this.#send?.(envelope);
  }

  /** Makes `runCucumber` give `success: false`, or else reject. */
  failRun(reason: string): void {
    if (!this.#failRun) throw new Error(reason);
    this.#failRun(reason);
  }
}

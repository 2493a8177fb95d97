import { url as debuggerUrl } from 'node:inspector';
import { threadId, Worker } from 'node:worker_threads';
import { clearInterval, now, setInterval, setTimeout } from '../platform/clock.js';
import { forgetAsyncStack } from './process-guard.js';
import { watchdogThread } from './watchdog-thread.js';

export interface Watched {
  /** Differs whenever the work has moved on. */
  position(): string;
  /** The time limit of what is running, in milliseconds. A negative one is none. */
  limit(): number;
  /** Called once the code has been cut off, with the stack that it was at. */
  onHang(at: Error, milliseconds: number): void;
}

const BEAT = 250;
/** A look that comes this late had to wait for a native call, such as `execSync`, which is no loop. */
const LATE_LOOK = 3000;
const KEY = `cucumber-claims watchdog ${threadId}`;

/**
 * No timer can end an endless loop on its own thread. So another thread listens for this one's beat, and while
 * there is none it looks in through the inspector, which can interrupt any JavaScript. Gives the way to stop it.
 */
export function watchForHangs({ position, limit, onHang }: Watched): () => void {
  // A breakpoint is no hang.
  if (debuggerUrl()) return () => undefined;
  const beats = new Int32Array(new SharedArrayBuffer(4));
  let [seen, since, lastLook] = ['', 0, 0];
  const probe = {
    look(): boolean {
      const [state, time] = [`${beats[0]} ${position()}`, now()];
      if (state !== seen || time - lastLook > LATE_LOOK) [seen, since] = [state, time];
      lastLook = time;
      return time - since > patienceFor(limit());
    },
    prepareForCut(): void {
      const [at, milliseconds] = [new Error(), now() - since];
      seen = '';
      forgetAsyncStack();
      setTimeout(() => onHang(at, milliseconds), 0);
      // The order to cut must be in the queue when this returns, or the code would go on for a while.
      Atomics.wait(beats, 0, beats[0] as number, 300);
    },
  };
  Object.defineProperty(globalThis, Symbol.for(KEY), { value: probe, configurable: true });
  const beating = setInterval(() => Atomics.add(beats, 0, 1), BEAT).unref();
  const workerData = { beats, interval: 2 * BEAT, probe: `globalThis[Symbol.for('${KEY}')]`, isThread: threadId > 0 };
  const thread = new Worker(`(${watchdogThread})(require)`, { eval: true, workerData, execArgv: [], env: {} });
  // Without an inspector, as under Node's permission model, there is no watch.
  thread.on('error', () => undefined).unref();
  return () => {
    clearInterval(beating);
    void thread.terminate();
  };
}

/** Synchronous work that overruns its limit, and then ends, passes under cucumber-js. So it is given much longer. */
function patienceFor(limit: number): number {
  return limit < 0 ? Infinity : Math.max(4000, Math.min(5 * limit, limit + 30_000));
}

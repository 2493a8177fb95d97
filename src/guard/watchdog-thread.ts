import type * as Inspector from 'node:inspector';
import type * as Threads from 'node:worker_threads';

interface Orders {
  beats: Int32Array;
  interval: number;
  /** An expression that gives the watched thread's probe there, and nothing in any other thread. */
  probe: string;
  isThread: boolean;
}

type Answer = { result?: { value?: unknown } } | undefined;
type Post = (method: string, params: object) => Promise<Answer>;

/** The watching thread. It starts soonest from its own text, so it uses nothing from outside itself. */
export function watchdogThread(load: (name: string) => unknown): void {
  const { beats, interval, probe, isThread } = (load('node:worker_threads') as typeof Threads).workerData as Orders;
  let [lastBeat, isLooking] = [-1, false];
  setInterval(() => {
    const beat = Atomics.load(beats, 0);
    if (beat === lastBeat && !isLooking) look();
    lastBeat = beat;
  }, interval);

  function look(): void {
    isLooking = true;
    const session = new (load('node:inspector') as typeof Inspector).Session();
    session.connectToMainThread();
    const post: Post = (method, params) =>
      new Promise((resolve) => session.post(method, params, (_, answer) => resolve(answer)));
    const ask = async (thread: Post): Promise<void> => {
      const isHung = (await thread('Runtime.evaluate', { expression: `${probe}?.look()` }))?.result?.value;
      if (isHung === undefined) return;
      if (isHung) {
        void thread('Runtime.evaluate', { expression: `${probe}.prepareForCut()` });
        await thread('Runtime.terminateExecution', {});
      }
      session.disconnect();
      isLooking = false;
    };
    if (!isThread) return void ask(post);

    // Another worker thread can be reached only by way of the main one.
    const waiting: ((answer: Answer) => void)[] = [];
    session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
      const { id, result } = JSON.parse(params.message);
      waiting[id - 1]?.(result);
    });
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId } }) =>
      ask(
        (method, params) =>
          new Promise((resolve) => {
            const message = JSON.stringify({ id: waiting.push(resolve), method, params });
            void post('NodeWorker.sendMessageToWorker', { sessionId, message });
          }),
      ),
    );
    void post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  }
}

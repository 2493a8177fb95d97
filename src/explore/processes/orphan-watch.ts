import { Worker } from 'node:worker_threads';

// On a thread of its own, because the main one may be in an endless loop.
const WATCH = `
const { parent, grace } = require('node:worker_threads').workerData;
const isAlive = () => {
  try {
    return process.ppid === parent && process.kill(parent, 0);
  } catch {
    return false;
  }
};
const watch = setInterval(() => {
  if (isAlive()) return;
  clearInterval(watch);
  setTimeout(() => process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL'), Atomics.load(grace, 0));
}, 200);
`;

const GRACE = 1500;

/** Ends this process and its group soon after the supervisor has gone. Gives the way to ask for more milliseconds. */
export function watchForOrphaning(parent: number): (milliseconds: number) => void {
  const grace = new Int32Array(new SharedArrayBuffer(4)).fill(GRACE);
  const thread = new Worker(WATCH, { eval: true, execArgv: [], env: {}, workerData: { parent, grace } });
  thread.unref();
  return (milliseconds) => void Atomics.store(grace, 0, milliseconds);
}

import { now, sleep } from '../../platform/clock.js';
import type { Write, WriteControl, WriteWatch } from '../../resources/write-control.js';
import { settlingTime } from '../accounts/claim-values.js';
import { describeWrite } from '../watching.js';

const LATE_WRITE = 500;

/** One of an act's writes, which is to fail. */
export interface Fault {
  control: WriteControl;
  number: number;
  write: Write | undefined;
}

export async function faultsSeenBy(watch: WriteWatch, control: WriteControl): Promise<Fault[]> {
  const [{ begun }, writes] = [await watch.progress(), await watch.writes()];
  return Array.from({ length: begun }, (_, index) => ({
    control,
    number: index + 1,
    write: writes.find(({ number }) => number === index + 1),
  }));
}

/** A write may come after the act has answered, where the system takes time to settle. */
export async function reaches(watch: WriteWatch, number: number): Promise<boolean> {
  const deadline = now() + settlingTime() + LATE_WRITE;
  while ((await watch.progress()).begun < number) {
    if (now() > deadline) return false;
    await sleep(5);
  }
  return true;
}

export function nameOf({ number, write }: Fault): string {
  return `write ${number} (${write ? describeWrite(write) : 'rolled back'})`;
}

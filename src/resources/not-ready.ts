import { TestMistake } from '../failures/failure.js';

/** A resource's address exists only once it is connected, and differs from worker to worker. */
export function whenReady<T>(value: T | undefined, name: string): T {
  if (value !== undefined) return value;
  throw new TestMistake(
    `${name} is not running here yet. List it in system({ resources }), and read its address inside services() or a class, not at the top of a file.`,
  );
}

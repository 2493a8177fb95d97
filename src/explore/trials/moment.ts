import { now } from '../../platform/clock.js';

const { timeOrigin } = performance;

/** Milliseconds since 1970: the same in every process, whatever the project does to `Date`. */
export function moment(): number {
  return timeOrigin + now();
}

import { moment } from './trials/moment.js';

/** How much longer the exploration may go on. */
export class Budget {
  /** After Ctrl-C, or once the workers have been ended for overstaying the time. */
  isStopped = false;
  /** The moment after which no act starts. */
  until: number | undefined;

  /** `milliseconds` is `--time`. */
  constructor(readonly milliseconds: number | undefined) {}

  start(): void {
    if (this.milliseconds !== undefined) this.until = moment() + this.milliseconds;
  }

  get left(): number {
    return this.isStopped ? 0 : (this.until ?? Infinity) - moment();
  }

  get isOver(): boolean {
    return this.left <= 0;
  }
}

import type { Clock } from '../app/model.js';

/** The application's clock in the scenarios, which all start on the same day. */
export class Calendar implements Clock {
  day = '2026-03-02';

  today(): string {
    return this.day;
  }
}

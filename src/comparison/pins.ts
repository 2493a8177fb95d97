import type { Unknown } from './made-up.js';
import { agrees, type Binder, copy, copyOf } from './values.js';

/** What each unknown value has turned out to be, in one case. */
export class Pins implements Binder {
  readonly #values = new WeakMap<Unknown, unknown>();
  readonly #forbidden = new WeakMap<Unknown, unknown[]>();
  readonly #recent: Unknown[] = [];

  has(unknown: Unknown): boolean {
    return this.#values.has(unknown);
  }

  /** Its value, or itself while it has none. */
  readonly valueFor = (unknown: Unknown): unknown => (this.#values.has(unknown) ? this.#values.get(unknown) : unknown);

  /** A copy with the values that are known by now. */
  fill<T>(value: T): T {
    return copy(value, this.valueFor, false) as T;
  }

  forbid(unknown: Unknown, value: unknown): void {
    this.#forbidden.set(unknown, [...(this.#forbidden.get(unknown) ?? []), value]);
  }

  bind(unknown: Unknown, value: unknown): boolean {
    if (this.#values.has(unknown)) return agrees(this.#values.get(unknown), value);
    if (!(unknown.matcher ? unknown.matcher.asymmetricMatch(copyOf(value)) : isSomething(value))) return false;
    if (this.#forbidden.get(unknown)?.some((old) => agrees(old, value))) return false;
    this.#values.set(unknown, value);
    this.#recent.push(unknown);
    return true;
  }

  attempt(match: () => boolean): boolean {
    const mark = this.mark;
    const matched = match();
    if (!matched) this.forgetSince(mark);
    return matched;
  }

  /** Whether they agree, and if so pins what that takes. */
  match(claimed: unknown, observed: unknown): boolean {
    return this.attempt(() => agrees(claimed, observed, this));
  }

  get mark(): number {
    return this.#recent.length;
  }

  forgetSince(mark: number): void {
    while (this.#recent.length > mark) this.#values.delete(this.#recent.pop() as Unknown);
  }

  /** What is pinned now stays so. */
  settle(): void {
    if (this.#recent.length > 0) this.#recent.length = 0;
  }
}

/** A system that gives nothing has made nothing up. */
function isSomething(value: unknown): boolean {
  return value !== undefined && value !== null && !Number.isNaN(value instanceof Date ? value.getTime() : value);
}

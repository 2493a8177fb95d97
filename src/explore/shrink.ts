import fc from 'fast-check';
import { type Move, substitute, textsOf } from './move.js';
import { type Failed, type Laboratory, replay, sameCause } from './trial-run.js';

const MOST_REPLAYS = 3000;
const SIMPLE_NAMES = [...'abcdefgh'];

/** The smallest case found that fails for the same cause. */
export async function shrink(laboratory: Laboratory, found: Failed, shouldStop: () => boolean): Promise<Failed> {
  const shrinking = new Shrinking(laboratory, found, shouldStop);
  for (let before: Failed | undefined; before !== shrinking.best; ) {
    before = shrinking.best;
    await shrinking.dropActs();
    await shrinking.dropWhatCancelsOut();
    await shrinking.dropColumns();
    await shrinking.simplifyValues();
  }
  return shrinking.best;
}

class Shrinking {
  readonly #tried = new Set<string>();
  readonly #causes: string[];

  constructor(
    private readonly laboratory: Laboratory,
    public best: Failed,
    private readonly shouldStop: () => boolean,
  ) {
    this.#causes = best.causes;
    this.#tried.add(JSON.stringify(this.#moves));
  }

  get #moves(): Move[] {
    return this.best.trial.moves;
  }

  dropActs(): Promise<void> {
    return this.#minimise(fc.array(wholeItem<Move>()), this.#moves, (moves) => moves);
  }

  /** Dropping one act at a time can't get past a delete and its restore, or a rename that later acts rely on. */
  async dropWhatCancelsOut(): Promise<void> {
    const moves = this.#moves;
    for (const [first, move] of moves.entries()) {
      const others = moves.filter((_, index) => index !== first);
      const texts = [...new Set(textsOf(move))];
      const renamed = texts.flatMap((from) =>
        texts.filter((to) => to !== from).map((to) => substitute(others, from, to)),
      );
      const withoutPair = others.slice(first).map((_, offset) => others.filter((_, index) => index !== first + offset));
      for (const candidate of [...renamed, ...withoutPair]) if (await this.#stillFails(candidate)) return;
    }
  }

  async dropColumns(): Promise<void> {
    for (let index = 0; index < this.#moves.length; index++) {
      const moves = this.#moves;
      const { table } = moves[index] as Move;
      const withColumns = (columns: number[]): Move[] => {
        const kept =
          columns.length > 0 ? table?.map((row) => columns.map((column) => row[column] as string)) : undefined;
        return moves.with(index, { ...(moves[index] as Move), table: kept });
      };
      if (table?.[0]) await this.#minimise(fc.array(wholeItem<number>()), [...table[0].keys()], withColumns);
    }
  }

  async simplifyValues(): Promise<void> {
    for (const text of new Set(this.#moves.flatMap(textsOf))) {
      const moves = this.#moves;
      const taken = moves.flatMap(textsOf);
      const simple = SIMPLE_NAMES.find((name) => !taken.includes(name));
      if (SIMPLE_NAMES.includes(text) || !taken.includes(text) || text === '') continue;
      if (/^(0|-?[1-9]\d{0,14})$/.test(text)) {
        await this.#minimise(fc.maxSafeInteger(), Number(text), (value) => substitute(moves, text, String(value)));
        // A value that several acts share may be needed in only one of them.
        for (const index of taken.filter((other) => other === text).length > 1 ? this.#moves.keys() : [])
          await this.#simplifyNumbersOf(index);
      } else if (
        !(simple && (await this.#stillFails(substitute(moves, text, simple)))) &&
        !/^\d{4}-\d\d-\d\d/.test(text)
      ) {
        // Given a least length, fast-check would never drop the last sign.
        await this.#minimise(fc.array(wholeItem<string>()), [...text], (signs) =>
          substitute(moves, text, signs.join('')),
        );
      }
    }
  }

  async #simplifyNumbersOf(index: number): Promise<void> {
    const move = this.#moves[index];
    for (const text of move ? textsOf(move).filter((candidate) => /^-?[1-9]\d{0,14}$/.test(candidate)) : []) {
      const moves = this.#moves;
      const changed = (value: number): Move[] =>
        moves.flatMap((other, at) => (at === index ? substitute([other], text, String(value)) : other));
      await this.#minimise(fc.maxSafeInteger(), Number(text), changed);
    }
  }

  /** fast-check is given the failing value as its only example, and so does nothing but shrink it. */
  async #minimise<T>(arbitrary: fc.Arbitrary<T>, value: T, movesWith: (value: T) => Move[]): Promise<void> {
    let broken: { error: unknown } | undefined;
    const passes = async (candidate: T): Promise<boolean> => {
      if (candidate === value) return false;
      try {
        return broken !== undefined || !(await this.#stillFails(movesWith(candidate)));
      } catch (error) {
        // fast-check would take this for one more failing case.
        broken = { error };
        return true;
      }
    };
    await fc.check(fc.asyncProperty(arbitrary, passes), { examples: [[value]], numRuns: 1, seed: 0 });
    if (broken) throw broken.error;
  }

  /** Only a case that hasn't been tried counts, so shrinking always ends. */
  async #stillFails(moves: Move[]): Promise<boolean> {
    const key = JSON.stringify(moves);
    if (this.#tried.has(key) || this.#tried.size > MOST_REPLAYS || this.shouldStop()) return false;
    const failed = await replay(this.laboratory, { ...this.best.trial, moves });
    const fails = failed !== undefined && sameCause(failed.causes, this.#causes);
    this.#tried.add(key);
    if (fails) this.best = failed;
    return fails;
  }
}

/** An item that is kept or dropped, and never changed. */
function wholeItem<T>(): fc.Arbitrary<T> {
  // The second function tells fast-check that any item could have come from this arbitrary.
  return fc.noShrink(
    fc.constant(0).map(
      () => undefined as T,
      () => 0,
    ),
  );
}

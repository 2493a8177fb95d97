import { createHash } from 'node:crypto';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { TestMistake } from '../failures/failure.js';

/** Random values that are the same in every run of a case with the same seed. */
export interface Random {
  /** At least 0 and below 1, like `Math.random()`. */
  (): number;
  /** A whole number, with both ends included. */
  int(least: number, most: number): number;
  pick<T>(items: readonly T[]): T;
}

/** A scenario with a tag that starts like this draws its values from the tag, so that it can be moved or edited. */
export const RANDOM_TAG = '@random:';

/** `identity` is asked for at the first use, which tells the caller that the seed matters. */
export function seededRandom(seed: number, identity: () => string): Random {
  let generator: ReturnType<typeof xoroshiro128plus> | undefined;
  const source = (): ReturnType<typeof xoroshiro128plus> => {
    generator ??= xoroshiro128plus(createHash('sha256').update(`${seed}\n${identity()}`).digest().readInt32LE());
    return generator;
  };
  const int = (least: number, most: number): number => {
    if (Number.isSafeInteger(least) && Number.isSafeInteger(most) && least <= most)
      return uniformInt(source(), least, most);
    throw new TestMistake(
      `random.int() needs two whole numbers, the smaller first, but was given ${least} and ${most}.`,
    );
  };
  const pick = <T>(items: readonly T[]): T => {
    if (items.length === 0) throw new TestMistake('random.pick() was given an empty list.');
    return items[int(0, items.length - 1)] as T;
  };
  return Object.assign(() => uniformFloat64(source()), { int, pick });
}

import type { Random } from '../../actors/random.js';

/** The index of one of the weights, each as likely as it is heavy. */
export function pickIndex(random: Random, weights: readonly number[]): number {
  let left = 0;
  for (const weight of weights) left += weight;
  left *= random();
  for (let index = 0; index < weights.length; index++) {
    left -= weights[index] as number;
    if (left < 0) return index;
  }
  return weights.length - 1;
}

export function pickWeighted<T>(random: Random, items: readonly T[], weightOf: (item: T) => number): T {
  return items[pickIndex(random, items.map(weightOf))] as T;
}

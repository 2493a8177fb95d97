import { createHash } from 'node:crypto';
import { projectPath } from '../failures/place.js';

/** Cucumber's messages don't say which shard they are from, or how its scenarios were chosen, so the name of an empty hook does. */
export function shardHookName(shard: string, filters: readonly string[], paths: readonly string[]): string {
  const choice = JSON.stringify([filters.toSorted(), paths.map(projectPath)]);
  return `cucumber-claims shard ${shard} of ${createHash('sha256').update(choice).digest('hex').slice(0, 8)}`;
}

export function shardOfHook(name = ''): { index: number; total: number; choice: string | undefined } | undefined {
  const [, index, total, choice] = /^cucumber-claims shard (\d+)\/(\d+)(?: of (\w+))?$/.exec(name) ?? [];
  return index === undefined ? undefined : { index: Number(index), total: Number(total), choice };
}

/** cucumber-js takes any two numbers, and runs nothing. */
export function shardProblem(shard: string | undefined): string | undefined {
  const [index = 1, total = 1] = shard ? shard.split('/').map(Number) : [];
  return index >= 1 && index <= total
    ? undefined
    : `There is no shard ${shard}, so nothing was run. Shards count from 1 up to the total, as in --shard 1/3.`;
}

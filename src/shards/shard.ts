/** Cucumber's messages don't say which shard they are from, so the name of an empty hook does. */
export function shardHookName(shard: string): string {
  return `cucumber-claims shard ${shard}`;
}

export function shardOfHook(name: string | undefined): { index: number; total: number } | undefined {
  const [, index, total] = /^cucumber-claims shard (\d+)\/(\d+)$/.exec(name ?? '') ?? [];
  return index === undefined ? undefined : { index: Number(index), total: Number(total) };
}

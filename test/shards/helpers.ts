export const shard = (made, index, ...flags) =>
  made.cucumber(['--shard', `${index}/3`, '-f', `message:shards/${index}.ndjson`, ...flags]);

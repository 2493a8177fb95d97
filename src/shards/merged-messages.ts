import type { Envelope, TestRunFinished, TestRunStarted, Timestamp } from '@cucumber/messages';
import { shardOfHook } from './shard.js';
import { messagesIn, type Shard } from './shard-files.js';

const ABOUT_THE_SUITE = [
  'meta',
  'source',
  'gherkinDocument',
  'pickle',
  'stepDefinition',
  'hook',
  'parameterType',
  'undefinedParameterType',
];

/** The shards as one run: the suite once, from the first, and then what each ran, in the first one's ids. */
export async function* mergedMessages(shards: readonly Shard[]): AsyncGenerator<Envelope> {
  const first = shards[0] as Shard;
  const inOrder = <T extends { timestamp: Timestamp }>(messages: T[]): T[] =>
    messages.sort((a, b) => a.timestamp.seconds - b.timestamp.seconds || a.timestamp.nanos - b.timestamp.nanos);
  const runId = first.started?.id;
  const [started] = inOrder(shards.map((shard) => shard.started as TestRunStarted));

  for (const shard of shards) {
    const ids = new Map(shard.ids.map((id, index) => [id, first.ids[index] as string]));
    ids.set(shard.started?.id ?? '', runId ?? '');
    for await (const envelope of messagesIn(shard.file)) {
      if (envelope.hook && shardOfHook(envelope.hook.name)) envelope.hook.name = 'Start a shard';
      if (envelope.testRunFinished) continue;
      if (!envelope.testRunStarted && !ABOUT_THE_SUITE.some((type) => type in envelope)) yield withIds(envelope, ids);
      else if (shard === first)
        yield envelope.testRunStarted ? { testRunStarted: { ...(started as TestRunStarted), id: runId } } : envelope;
    }
  }

  const ends = inOrder(shards.map((shard) => shard.finished as TestRunFinished));
  yield {
    testRunFinished: {
      testRunStartedId: runId,
      timestamp: (ends.at(-1) as TestRunFinished).timestamp,
      success: ends.every(({ success }) => success),
      message:
        shards
          .flatMap(({ index, finished }) => (finished?.message ? `Shard ${index ?? 1}: ${finished.message}` : []))
          .join('\n\n') || undefined,
      exception: ends.find(({ exception }) => exception)?.exception,
    },
  };
}

function withIds<T>(message: T, ids: ReadonlyMap<string, string>): T {
  const fields = message as Record<string, unknown>;
  for (const [name, value] of Object.entries(fields)) {
    if (name === 'stepDefinitionIds') fields[name] = (value as string[]).map((id) => ids.get(id) ?? id);
    else if (typeof value === 'string' && name.endsWith('Id')) fields[name] = ids.get(value) ?? value;
    else if (typeof value === 'object' && value !== null) withIds(value, ids);
  }
  return message;
}

import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { EvidenceRecorder, maskedJson } from '../evidence.js';
import type { FullResource, Resource } from '../resource.js';

/** The most that is kept of a line whose end hasn't come. */
const LONGEST_LINE = 1_000_000;

/**
 * Collects the application's log, and attaches a step's lines to the report if it fails.
 * Give `stream` to a logger, as in `pino(appLog.stream)`, or pipe JSON lines into it with `{ end: false }`.
 */
export function logs(): Resource & { readonly stream: NodeJS.WritableStream } {
  const recorder = new EvidenceRecorder('Log lines:');
  const decoder = new StringDecoder();
  let unfinished = '';
  const stream = new Writable({
    write(chunk: Buffer, _encoding, done) {
      const lines = (unfinished + decoder.write(chunk)).split(/\r?\n/);
      unfinished = (lines.pop() ?? '').slice(0, LONGEST_LINE);
      for (const line of lines) if (line) recorder.record(() => maskedJson(line));
      done();
    },
  });
  const resource: FullResource & { stream: Writable } = {
    name: 'The log',
    stream,
    takeEvidence: () => recorder.take(),
  };
  return resource;
}

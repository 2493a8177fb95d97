import { EvidenceRecorder, maskedJson } from '../evidence.js';
import type { FullResource, Resource } from '../resource.js';
import { lineStream } from './lines.js';

/**
 * Collects the application's log, and attaches a step's lines to the report if it fails.
 * Give `stream` to a logger, as in `pino(appLog.stream)`, or pipe JSON lines into it with `{ end: false }`.
 */
export function logs(): Resource & { readonly stream: NodeJS.WritableStream } {
  const recorder = new EvidenceRecorder('Log lines:');
  const resource: FullResource & { stream: NodeJS.WritableStream } = {
    name: 'The log',
    stream: lineStream((line) => recorder.record(() => maskedJson(line))),
    takeEvidence: () => recorder.take(),
  };
  return resource;
}

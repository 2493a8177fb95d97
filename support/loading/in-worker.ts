import type { Failure } from '../../src/failures/failure.js';
import { guardOutput } from '../../src/guard/output-guard.js';
import { segmentPhrase } from '../../src/phrases/segments.js';
import { allowStandIns } from '../../src/resources/not-ready.js';
import { watchingReads } from '../../src/system/early-addresses.js';
import { joinHandover } from '../handover/handover.js';
import { defineHooks } from '../worker/hooks.js';
import { maskOutgoingMessages } from '../worker/mask-outgoing.js';
import { connectResources, endWithParent, halt, worker } from '../worker/worker.js';
import { type Bind, loadResourceFiles } from './project-code.js';
import { loadFiles, type UserFiles } from './user-files.js';

/** Loads the project in a parallel worker, with what the main process has found and started. */
export async function loadInWorker(folder: string, files: UserFiles, bind: Bind): Promise<void> {
  const { options, resourceFiles, shares, segments, missingTexts, stdoutIsReserved } = joinHandover(folder);
  guardOutput(stdoutIsReserved);
  maskOutgoingMessages();
  endWithParent();
  defineHooks();
  const early = await loadResourceFiles(resourceFiles, files, options);
  if (shares && early.length > 0) await connectResources(early, shares);
  // Even so the files are loaded, since cucumber-js needs the same definitions in every process.
  allowStandIns(!shares || worker.halt !== undefined);
  await watchingReads({ resourceFiles, profiles: options.profiles, onRefusal: halt }, () => loadFiles(files)).catch(
    async (error: Failure) => {
      await worker.resources.disconnect();
      throw worker.halt?.failure ?? error;
    },
  );
  bind(options, (newBook) => {
    const book = newBook();
    for (const segment of segments) book.add(segmentPhrase(segment));
    return { book, missingTexts, isRun: true };
  });
}

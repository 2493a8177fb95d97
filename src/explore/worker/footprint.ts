import type { Profiler } from 'node:inspector';
import { setImmediate } from '../../platform/clock.js';

const LIBRARIES =
  /^node:|^$|node_modules[\\/](cucumber-claims|@cucumber|zod|tsyringe|reflect-metadata|expect|@jest)[\\/]/;
const OWN_FOLDER = new URL('..', import.meta.url).href;
const MODEL_METHODS = new Set(['act', 'rules', 'expected', 'observe', 'assert', 'from']);

/**
 * The functions of the application that ran during `work`, by V8's own counts. Nothing, if the work waited for
 * anything outside the process: the code at fault may then be elsewhere.
 */
export async function footprintOf(work: () => Promise<unknown>): Promise<string[] | undefined> {
  const inspector = await import('node:inspector/promises').catch(() => undefined);
  if (!inspector) return void (await work());
  const session = new inspector.Session();
  session.connect();
  try {
    await session.post('Profiler.enable');
    await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: false });
    await session.post('Profiler.takePreciseCoverage');
    let hasWaited = false;
    setImmediate(() => {
      hasWaited = true;
    });
    await work();
    if (hasWaited) return undefined;
    const { result } = await session.post('Profiler.takePreciseCoverage');
    return result.filter(({ url }) => !LIBRARIES.test(url) && !url.startsWith(OWN_FOLDER)).flatMap(functionsRun);
  } finally {
    await session.post('Profiler.stopPreciseCoverage');
    session.disconnect();
  }
}

/** The model's own methods, and the functions inside them, are left out. */
function functionsRun({ url, functions }: Profiler.ScriptCoverage): string[] {
  const run = functions.flatMap(({ functionName, ranges: [range] }) =>
    range?.count ? { functionName, ...range } : [],
  );
  const model = run.filter(({ functionName }) => MODEL_METHODS.has(functionName));
  return run
    .filter(
      ({ startOffset }) => !model.some((outer) => outer.startOffset <= startOffset && startOffset < outer.endOffset),
    )
    .map(({ functionName, startOffset }) => `${url}:${startOffset} ${functionName}`);
}

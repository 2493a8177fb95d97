import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Envelope, TestRunFinished, TestStepResultStatus } from '@cucumber/messages';
import { projectFolder } from '../../src/platform/project-folder.js';
import { targetsOf } from '../../src/settings/formats.js';
import type { PresetSettings } from '../../src/settings/preset-settings.js';

/** The last messages of a run that failed outside any scenario. The HTML report ignores the run's own result, but shows a failed hook. */
export function failedEnding(finished: TestRunFinished, hookId: string | undefined, message: string): Envelope[] {
  const { timestamp, testRunStartedId = '' } = finished;
  const id = randomUUID();
  const whole = { status: 'FAILED' as TestStepResultStatus, duration: { seconds: 0, nanos: 0 }, message };
  // Files get the whole text. On the console it comes once, at the end.
  const result = Object.assign({ ...whole, message: 'See "The run failed", below.' }, { toJSON: () => whole });
  const hook: Envelope[] = [
    { testRunHookStarted: { id, testRunStartedId, hookId: hookId ?? '', timestamp } },
    { testRunHookFinished: { testRunHookStartedId: id, result, timestamp } },
  ];
  return [...(hookId ? hook : []), { testRunFinished: { ...finished, success: false, message } }];
}

/** For a failure that comes when the message files and reports are written: they get this ending in place of theirs. */
export function correctWrittenEnding(settings: PresetSettings, written: Envelope, ending: readonly Envelope[]): void {
  const asMessage = (envelope: Envelope): string => JSON.stringify(envelope);
  const asScript = (envelope: Envelope): string => asMessage(envelope).replaceAll('<', '\\x3C');
  for (const file of targetsOf('message', settings))
    replace(file, asMessage(written), ending.map(asMessage).join('\n'));
  for (const file of targetsOf('html', settings)) replace(file, asScript(written), ending.map(asScript).join(','));
}

function replace(file: string, old: string, text: string): void {
  try {
    const path = resolve(projectFolder(), file);
    const content = readFileSync(path);
    // The ending has this run's id, so another run's file is left alone.
    const at = content.lastIndexOf(old);
    if (at < 0) return;
    const after = content.subarray(at + Buffer.byteLength(old));
    writeFileSync(path, Buffer.concat([content.subarray(0, at), Buffer.from(text), after]));
  } catch {
    // A file that can't be read says nothing of the run either.
  }
}

import type { Envelope, TestStepResultStatus } from '@cucumber/messages';
import { mediaTypeOfNote, NOT_RUN } from '../handover/report-text.js';

/**
 * Shows marked steps as skipped. They must pass in the runner, which would otherwise skip the later acts,
 * so the status is corrected on its way to the formatters. The mark becomes an ordinary note.
 */
export function showNotRunAsSkipped(): (envelope: Envelope) => void {
  const marked = new Set<string>();
  return ({ attachment, testStepFinished: finished }) => {
    if (attachment?.mediaType === NOT_RUN) {
      marked.add(`${attachment.testCaseStartedId} ${attachment.testStepId}`);
      attachment.mediaType = mediaTypeOfNote(attachment.body);
    }
    if (marked.size > 0 && finished && marked.delete(`${finished.testCaseStartedId} ${finished.testStepId}`)) {
      const { testStepResult: result } = finished;
      if (result.status === 'PASSED')
        finished.testStepResult = { ...result, status: 'SKIPPED' as TestStepResultStatus };
    }
  };
}

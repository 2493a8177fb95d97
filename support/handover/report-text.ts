import { version } from '@cucumber/cucumber';

/** The media type of the attachment that marks a step as missing or not judged. */
export const NOT_RUN = 'text/x.cucumber-claims.not-run';
/** The name of the hook under which the report shows what failed outside any scenario. */
export const LAST_HOOK = 'End the run';

const LOG = 'text/x.cucumber.log+plain';

/** The HTML report of cucumber-js 12 takes a log line for markup, so there such text goes in as a plain attachment. */
export function mediaTypeOfNote(text: string): string {
  return /[<&]/.test(text) && version.startsWith('12.') ? 'text/plain' : LOG;
}

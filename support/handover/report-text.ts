import { version } from '@cucumber/cucumber';

const LOG = 'text/x.cucumber.log+plain';

/** The HTML report of cucumber-js 12 takes a log line for markup, so there such text goes in as a plain attachment. */
export function mediaTypeOfNote(text: string): string {
  return /[<&]/.test(text) && version.startsWith('12.') ? 'text/plain' : LOG;
}

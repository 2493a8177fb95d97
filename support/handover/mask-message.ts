import type { Attachment, Envelope, Exception } from '@cucumber/messages';
import { mask, maskField } from '../../src/failures/secrets.js';

const TEXT = /^text\/|[/+.](json|xml|yaml)\b|urlencoded/;

/** Masks, in place, all that code put into a message. The feature files' own text stays as it was written. */
export function maskMessage({ testStepFinished, testRunHookFinished, testRunFinished, attachment }: Envelope): void {
  const result = testStepFinished?.testStepResult ?? testRunHookFinished?.result ?? testRunFinished;
  if (result?.message) result.message = mask(result.message);
  if (result?.exception) maskException(result.exception);
  if (attachment) maskAttachment(attachment);
}

function maskException(exception: Exception): void {
  if (typeof exception.message === 'string') exception.message = mask(exception.message);
  if (exception.stackTrace) exception.stackTrace = mask(exception.stackTrace);
}

function maskAttachment(attachment: Attachment): void {
  const { body, mediaType } = attachment;
  const isEncoded = attachment.contentEncoding === 'BASE64';
  if (typeof body !== 'string' || (isEncoded && !TEXT.test(mediaType))) return;
  const text = isEncoded ? Buffer.from(body, 'base64').toString() : body;
  const masked = /json/.test(mediaType) ? maskJson(text) : mask(text);
  if (masked !== text) attachment.body = isEncoded ? Buffer.from(masked).toString('base64') : masked;
}

/** It must stay JSON, since formatters such as Allure's read their own attachments. */
function maskJson(text: string): string {
  let isChanged = false;
  try {
    const masked = JSON.stringify(JSON.parse(text), (name, value) => {
      const field = maskField(name, value);
      const shown = typeof field === 'string' ? mask(field) : field;
      isChanged ||= shown !== value;
      return shown;
    });
    return isChanged ? masked : text;
  } catch {
    return mask(text);
  }
}

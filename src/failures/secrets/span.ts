/** A stretch of a text, without its `end`. */
export type Span = [start: number, end: number];

/** Spans that touch or overlap become one. */
export function replaceSpans(text: string, spans: Span[], replacement: string): string {
  let result = '';
  let done = -1;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (start > done) result += text.slice(Math.max(done, 0), start) + replacement;
    done = Math.max(done, end);
  }
  return result + text.slice(Math.max(done, 0));
}

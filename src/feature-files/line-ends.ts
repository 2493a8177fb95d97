import type { GherkinDocument } from '@cucumber/messages';

/** The text with the line ends that Gherkin knows. `asStock` gives the document of the text as it is. */
export function withPlainLineEnds(
  text: string,
  asStock: () => GherkinDocument | undefined,
  hasPlainSteps: boolean,
): string {
  const single = text.replace(/\r{2,8}\n/g, '\r\n');
  const hasLoneReturn = /\r(?!\n)/.test(single) && single.trimEnd().includes('\n');
  const stock = hasLoneReturn ? asStock() : undefined;
  const isData =
    stock && (hasPlainSteps || /(?:^|\n)[ \t]*\|[^\n]*\r(?!\n)/.test(single) || hasReturnInDocString(stock));
  const plain = isData ? text : single.replace(/\r(?!\n)/g, '\n');
  // Old DOS editors end a file with Ctrl-Z.
  const ended = plain.endsWith('\x1a') && !plain.endsWith('\x1a\x1a') ? plain.slice(0, -1) : plain;
  return ended.trimEnd().includes('\n') ? ended : ended.replace(/[\v\u0085\u2028\u2029]/g, '\n');
}

function hasReturnInDocString(node: unknown): boolean {
  if (typeof node !== 'object' || node === null) return false;
  return Object.entries(node).some(([name, value]) =>
    typeof value === 'string' ? name === 'content' && value.includes('\r') : hasReturnInDocString(value),
  );
}

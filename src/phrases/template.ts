import type { Node } from '@cucumber/cucumber-expressions';
import { gapsOf, textsIn } from './gaps.js';
import type { CompiledPhrase } from './phrase.js';

/** A way to write a phrase: its fixed words, with a gap between each two parts. */
export interface Template {
  parts: string[];
  /** For each gap, whether its text goes in quotes. */
  quoted: boolean[];
}

export function fillTemplate({ parts, quoted }: Template, texts: readonly string[]): string {
  return parts.reduce((line, part, index) => {
    const text = texts[index - 1] ?? '';
    return `${line}${quoted[index - 1] ? `"${text.replaceAll('"', '\\"')}"` : text}${part}`;
  });
}

/** The plainest wording of a Cucumber Expression. A RegExp has none that can be worked out. */
export function templateOfPhrase({ expression }: CompiledPhrase): Template | undefined {
  const { ast } = expression as { ast?: Node };
  if (!ast) return undefined;
  const template: Template = { parts: [''], quoted: [] };
  const visit = (node: Node): void => {
    if (node.type === 'PARAMETER_NODE') {
      template.parts.push('');
      template.quoted.push(node.text() === 'string');
    } else if (node.type === 'TEXT_NODE') template.parts[template.parts.length - 1] += node.text();
    else for (const child of node.nodes?.slice(0, node.type === 'ALTERNATION_NODE' ? 1 : undefined) ?? []) visit(child);
  };
  visit(ast);
  return template;
}

/** The wording of a line that someone wrote, and the texts in its gaps. */
export function templateOfLine(phrase: CompiledPhrase, text: string): { template: Template; texts: string[] } {
  const parts: string[] = [];
  let at = 0;
  for (const { group } of phrase.expression.match(text) ?? []) {
    parts.push(text.slice(at, group.start ?? at));
    at = group.end ?? at;
  }
  const template = { parts: [...parts, text.slice(at)], quoted: gapsOf(phrase, text).map(({ isQuoted }) => isQuoted) };
  return { template, texts: textsIn(phrase, text).map((written) => written ?? '') };
}

/** A line's table and doc string as Gherkin, one step deeper than `margin`. */
export function writeExtras(
  { table, docString }: { table?: readonly (readonly string[])[] | undefined; docString?: string | undefined },
  margin: string,
): string {
  const cells = table?.map((row) => row.map((cell) => cell.replace(/[\\|]/g, '\\$&').replaceAll('\n', '\\n'))) ?? [];
  const widthOf = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  const rows = cells.map((row) => `| ${row.map((cell, column) => cell.padEnd(widthOf(column))).join(' | ')} |`);
  const text =
    docString === undefined
      ? []
      : ['"""', ...docString.split('\n').map((line) => line.replace('"""', '\\"\\"\\"')), '"""'];
  return [...rows, ...text].map((line) => `\n${margin}  ${line}`).join('');
}

import { readFileSync, statSync } from 'node:fs';
import type { GherkinDocument, Pickle } from '@cucumber/messages';
import { messageOf } from '../failures/failure.js';
import { projectPath } from '../failures/place.js';
import { gherkin } from '../platform/cucumber-packages.js';
import { decode } from './decode.js';
import { type Finding, tidyFindings } from './finding.js';
import { withPlaceholders } from './known-text.js';
import { newId, parse, parseTheRest } from './parse.js';
import { BodyRepair } from './repair/body.js';
import { Draft } from './repair/draft.js';
import { repairPreamble } from './repair/preamble.js';
import { checkStructure } from './structure.js';

const LARGEST_FILE = 10 * 1024 * 1024;
export const LONGEST_LINE = 20_000;
const MOST_PASSES = 10;

export interface ReadingOptions {
  /** The language of a file that names none. */
  language: string;
  /** Whether a step's text matches one of the project's phrases. */
  isKnown(text: string): boolean;
}

export interface FeatureFile {
  path: string;
  /** The file as it is meant, line for line. */
  text: string;
  /** Absent if it can't be parsed. */
  document: GherkinDocument | undefined;
  findings: Finding[];
}

export function readFeatureFile(path: string, options: ReadingOptions): FeatureFile {
  const bytes = bytesOf(path);
  return typeof bytes === 'string' ? unreadable(path, 1, bytes) : readFeature(path, bytes, options);
}

/** Whether the file has this text anywhere, without parsing it. */
export function mentions(path: string, text: string): boolean {
  const bytes = bytesOf(path);
  return (
    typeof bytes !== 'string' &&
    (bytes.includes(0) ? bytes.toString('latin1').replaceAll('\0', '') : bytes).includes(text)
  );
}

export function readFeature(path: string, bytes: Buffer, options: ReadingOptions): FeatureFile {
  const { language } = options;
  const decoded = decode(bytes, language);
  if ('problem' in decoded) return unreadable(path, decoded.line, decoded.problem);
  const text = withPlainLineEnds(decoded.text);
  const draft = new Draft(path, text);
  if (decoded.encoding !== 'UTF-8')
    draft.note(0, 'repair', 'repair', `The file is saved as ${decoded.encoding}, and is read as that.`);
  if (text !== decoded.text)
    draft.note(0, 'repair', 'repair', 'The file has unusual line ends, which are read as plain ones.');
  const tooLong = draft.lines.findIndex(({ length }) => length > LONGEST_LINE);
  if (tooLong >= 0)
    return unreadable(
      path,
      tooLong + 1,
      `This line is longer than ${LONGEST_LINE} characters. Put long data in a file that an actor reads.`,
    );

  // Gherkin in Markdown is prose by design, so it goes to the parser as it is.
  if (path.endsWith('.md')) return { path, document: parse(draft, language), text, findings: draft.findings };
  // One repair can uncover another, as when a row that gets its closing bar turns out to be empty.
  let document = repair(draft, options);
  for (let pass = 1, before = text; pass < MOST_PASSES && draft.text !== before; pass++) {
    before = draft.text;
    document = repair(draft, options);
  }
  return { path, document, text: draft.text, findings: tidyFindings(draft.findings) };
}

function repair(draft: Draft, { language, isKnown }: ReadingOptions): GherkinDocument | undefined {
  const preamble = repairPreamble(draft, language);
  if (!preamble) return undefined;
  const { keywords, bodyStart } = preamble;
  new BodyRepair({ draft, keywords, isKnown: withPlaceholders(isKnown, draft.lines) }).run(bodyStart);
  const document = parse(draft, language);
  const { feature } = document ?? parseTheRest(draft, language) ?? {};
  if (feature) checkStructure(draft, feature, keywords);
  return document;
}

export function picklesOf({ document, path }: FeatureFile): readonly Pickle[] {
  return document ? gherkin().compile(document, projectPath(path), newId) : [];
}

export function isRepaired({ findings }: FeatureFile): boolean {
  return findings.some(({ severity }) => severity === 'repair');
}

function bytesOf(path: string): Buffer | string {
  try {
    if (statSync(path).size <= LARGEST_FILE) return readFileSync(path);
    return `This file is larger than ${LARGEST_FILE / 1024 / 1024} MB. Split it into several.`;
  } catch (error) {
    return `This file can't be read: ${messageOf(error)}`;
  }
}

function unreadable(path: string, line: number, message: string): FeatureFile {
  return {
    path,
    text: '',
    document: undefined,
    findings: [{ file: path, line, column: 1, severity: 'error', kind: 'unreadable', message }],
  };
}

function withPlainLineEnds(text: string): string {
  const plain = text.replace(/\r{2,8}\n/g, '\r\n').replace(/\r(?!\n)/g, '\n');
  // Old DOS editors end a file with Ctrl-Z.
  const ended = plain.endsWith('\x1a') && !plain.endsWith('\x1a\x1a') ? plain.slice(0, -1) : plain;
  return ended.trimEnd().includes('\n') ? ended : ended.replace(/[\v\u0085\u2028\u2029]/g, '\n');
}

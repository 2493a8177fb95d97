import { unescapeQuotes } from '../settings/wording.js';
import type { CompiledPhrase } from './phrase.js';

/** A placeholder of a phrase. */
export interface Gap {
  /** Its group in the phrase's RegExp. */
  group: number;
  isQuoted: boolean;
  /** Whether an actor or a check gets what a custom parameter type makes of it, and not its text. */
  isCustom: boolean;
}

interface GroupTree {
  children: GroupTree[];
}

const BUILT_IN_TYPES = new Set<unknown>([
  undefined,
  '',
  'string',
  'word',
  'int',
  'float',
  'double',
  'byte',
  'short',
  'long',
  'bigdecimal',
  'biginteger',
]);
const known = new WeakMap<CompiledPhrase, Gap[]>();

export function isBuiltInType(name: string | undefined): boolean {
  return BUILT_IN_TYPES.has(name);
}

export function placeholderCount(phrase: CompiledPhrase): number {
  return groupsOf(phrase).length;
}

/** Learnt once (for a RegExp, from a line that matches), since Cucumber's matcher is many times slower than its RegExp alone. */
export function gapsOf(phrase: CompiledPhrase, matchingText: string): Gap[] {
  let gaps = known.get(phrase);
  if (!gaps) {
    const groups = groupsOf(phrase);
    const { parameterTypes } = phrase.expression as { parameterTypes?: { name: string | undefined }[] };
    const types =
      parameterTypes ?? phrase.expression.match(matchingText)?.map(({ parameterType }) => parameterType) ?? [];
    gaps = types.map(({ name }, index) => ({
      group: 1 + sizeOf(groups.slice(0, index)),
      isQuoted: typeof phrase.pattern === 'string' && name === 'string',
      isCustom: phrase.declared !== undefined && !BUILT_IN_TYPES.has(name),
    }));
    known.set(phrase, gaps);
  }
  return gaps;
}

/** The placeholders as they were written. Cucumber's own conversion would turn 007 into 7, and a German 1.200 into 1.2. */
export function textsIn(phrase: CompiledPhrase, text: string): (string | undefined)[] {
  const match = phrase.regexp.exec(text);
  return gapsOf(phrase, text).map(({ group, isQuoted }) => {
    const written = match?.[group];
    return isQuoted && written ? unescapeQuotes(written.slice(1, -1)) : written;
  });
}

function groupsOf({ expression }: CompiledPhrase): GroupTree[] {
  return (expression as unknown as { treeRegexp: { groupBuilder: GroupTree } }).treeRegexp.groupBuilder.children;
}

function sizeOf(groups: readonly GroupTree[]): number {
  return groups.reduce((sum, { children }) => sum + 1 + sizeOf(children), 0);
}

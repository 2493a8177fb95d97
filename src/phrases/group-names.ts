import { type DeclaredPhrase, placeholderFields } from '../actors/registry.js';
import { normalName, quoted } from '../failures/wording.js';
import { fieldsOf } from '../values/schema.js';

interface Group {
  name: string | undefined;
  /** Only a group that is in no other is a placeholder. */
  isNested: boolean;
}

const TOKENS = /\\.|\[(?:\\.|[^\]\\])*\]|\(\?<(?![=!])([^>]+)>|\(\??|\)/gs;

/** The field that each placeholder fills: a named group's is the field of its name, and the others go in order. */
export function fieldsOfGaps(declared: DeclaredPhrase): readonly string[] {
  const inOrder = placeholderFields(declared);
  const groups = groupsOf(declared).filter(({ isNested }) => !isNested);
  if (declared.fields || groups.every(({ name }) => name === undefined)) return inOrder;
  const named = groups.map(({ name }) => fieldNamed(name, inOrder));
  const free = inOrder.filter((field) => !named.includes(field));
  return [...named.flatMap((field) => field ?? free.shift() ?? []), ...free];
}

/** Why a group's name would be ignored or go against where its text is put, as the end of a sentence. */
export function groupNameProblem(declared: DeclaredPhrase): string | undefined {
  const groups = groupsOf(declared);
  const all = Object.keys(fieldsOf(declared.performer.schema));
  const inner = groups.find(({ name, isNested }) => isNested && fieldNamed(name, all));
  const outer = groups.filter(({ isNested }) => !isNested);
  if (inner)
    return `has the group "${inner.name}" inside another, so it would fill no field. Write the outer one as (?:…).`;

  const filled = fieldsOfGaps(declared);
  const open = placeholderFields(declared).filter((field) => !outer.some(({ name }) => fieldNamed(name, [field])));
  for (const [index, { name }] of outer.entries()) {
    const field = fieldNamed(name, all);
    if (name === undefined || field === filled[index]) continue;
    if (field)
      return `has a group "${name}", but its options put that text elsewhere or fill that field. Make them agree.`;
    // With one field left for it, or with the order given, nothing is guessed.
    if (!declared.fields && open.length > 1)
      return `has a group "${name}", but no such field. The fields are: ${quoted(all)}.`;
  }
  return undefined;
}

function fieldNamed(name: string | undefined, fields: readonly string[]): string | undefined {
  if (name === undefined) return undefined;
  return fields.includes(name) ? name : fields.find((field) => normalName(field) === normalName(name));
}

function groupsOf({ pattern }: DeclaredPhrase): Group[] {
  if (typeof pattern === 'string' || !pattern.source.includes('(?<')) return [];
  const groups: Group[] = [];
  const open: boolean[] = [];
  for (const [token, name] of pattern.source.matchAll(TOKENS)) {
    if (token === ')') open.pop();
    if (!token.startsWith('(')) continue;
    if (token !== '(?') groups.push({ name, isNested: open.includes(true) });
    open.push(token !== '(?');
  }
  return groups;
}

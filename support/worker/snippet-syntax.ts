import type { GeneratedExpression } from '@cucumber/cucumber-expressions';
import { normalName } from '../../src/failures/wording.js';
import { expressions } from '../../src/platform/cucumber-packages.js';
import { handover } from '../handover/handover.js';
import { worker } from './worker.js';

interface SnippetRequest {
  functionName: string;
  generatedExpressions: readonly GeneratedExpression[];
  stepParameterNames: string[];
}

const SCHEMAS: Record<string, string> = {
  string: 'z.string()',
  word: 'z.string()',
  int: 'z.int()',
  float: 'z.number()',
};
const SMALL_WORDS = new Set([
  'i',
  'a',
  'an',
  'the',
  'is',
  'are',
  'has',
  'have',
  'with',
  'of',
  'as',
  'to',
  'and',
  'by',
  'in',
  'on',
  'for',
  'there',
]);

/** cucumber-js's snippet for an undefined line: a whole file with an actor or a check. */
export default class ClassSnippet {
  build({ functionName, generatedExpressions: [expression], stepParameterNames }: SnippetRequest): string {
    const source = expression?.source ?? '';
    const isCheck = functionName === 'Then';
    const words = wordsOf(source.replace(/\{[^}]*\}/g, ' ')).filter((word) => !/^(i|a|an|the)$/i.test(word));
    const joined = words.slice(0, 6).map(capitalised).join('');
    const name =
      /^\p{L}/u.test(joined) && words.length > 1 ? joined : `${isCheck ? 'Check' : 'Do'}${joined || 'It'}Step`;

    const fields = new Map<string, [key: string, schema: string]>();
    const addField = (wanted: string, schema: string): void => {
      let key = wanted;
      for (let count = 2; fields.has(normalName(key)); count++) key = `${wanted}${count}`;
      fields.set(normalName(key), [/^\p{L}[\p{L}\d]*$/u.test(key) ? key : quote(key), schema]);
    };
    const around = source.split(/(?<!\\)\{[^}]*\}/);
    for (const [index, type] of (expression?.parameterTypes ?? []).entries()) {
      const [before, after] = [around[index]?.trim().split(' ').at(-1), around[index + 1]?.trim().split(' ')[0]];
      const hint = (type.name === 'string' ? [before] : [after, before]).find(
        (word) => word && wordsOf(word).length > 0 && !SMALL_WORDS.has(word.toLowerCase()),
      );
      addField(fieldName(hint ?? 'value'), SCHEMAS[type.name ?? ''] ?? 'z.unknown()');
    }
    if (stepParameterNames.includes('dataTable')) {
      for (const heading of headingsUnder(source))
        addField(/^[\p{L}\d _-]+$/u.test(heading) ? fieldName(heading) : heading, 'z.string()');
    }
    if (stepParameterNames.includes('docString')) addField('text', 'z.string()');

    const [type, method, tools] = isCheck ? ['Check', 'check', 'state'] : ['Act', 'act', 'claims'];
    const shape = [...fields.values()].map(([key, schema]) => `${key}: ${schema}`).join(', ');
    return `import { type ${type}, ${functionName} } from 'cucumber-claims';
import { z } from 'zod';

@${functionName}(${quote(source)})
export class ${name} {
  static params = z.object({${shape && ` ${shape} `}});

  async ${method}({ params, ${tools} }: ${type}<typeof ${name}>): Promise<void> {
    throw new Error('${name} is not written yet');
  }
}`;
  }
}

function headingsUnder(source: string): readonly string[] {
  const expression = new (expressions().CucumberExpression)(source, worker.planner.book.parameterTypes);
  return handover().undefinedTables.find(({ text }) => expression.match(text))?.rows[0] ?? [];
}

function wordsOf(text: string): string[] {
  return text.match(/[\p{L}\d]+/gu) ?? [];
}

function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function fieldName(text: string): string {
  return wordsOf(text)
    .map((word, index) => (index === 0 ? word.toLowerCase() : capitalised(word)))
    .join('');
}

function quote(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { indent } from '../failures/wording.js';
import { writeAtomically } from '../platform/write-atomically.js';
import { HOW_RULES_ARE_KNOWN, ruleNamesOf } from '../rule-coverage/known-rules.js';
import { catalogueOf, GROUPS, type ListedPhrase } from '../suite/catalogue.js';
import { FINE } from './exit-codes.js';
import { phrasesPage } from './phrases-page.js';
import { loadProject, type ProjectOptions, requireSoundWiring } from './project.js';

export async function phrases(flags: ProjectOptions & { html?: string | true }): Promise<number> {
  const project = await loadProject(flags);
  requireSoundWiring(project);
  const entries = catalogueOf(project.suite, project.options);
  const groups = GROUPS.map((title) => ({ title, entries: entries.filter(({ group }) => group === title) })).filter(
    (group) => group.entries.length > 0,
  );

  if (flags.html) {
    const path = flags.html === true ? 'reports/phrases.html' : flags.html;
    mkdirSync(dirname(path), { recursive: true });
    writeAtomically(path, phrasesPage(groups));
    console.log(`Wrote ${path}`);
  } else {
    console.log(
      groups.map((group) => `${group.title}\n\n${indent(group.entries.map(describeEntry).join('\n\n'))}`).join('\n\n'),
    );
    if (entries.some(({ actor }) => ruleNamesOf(actor).length > 0)) console.log(`\n${HOW_RULES_ARE_KNOWN}`);
  }
  return FINE;
}

function describeEntry({ phrase, fields, example, actor }: ListedPhrase): string {
  const details = fields.map(({ name, allowed, remark }) => `${name}: ${allowed}${remark && ` (${remark})`}`);
  details.push(...ruleNamesOf(actor).map((rule) => `Rule: ${rule}`));
  return [
    phrase,
    ...[...details, ...(example ? [`e.g. ${example}`] : [])].map((detail) => indent(detail, '    ')),
  ].join('\n');
}

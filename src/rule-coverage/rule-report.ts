import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf } from '../failures/failure.js';
import { counted, indent } from '../failures/wording.js';
import { projectFolder } from '../platform/project-folder.js';
import { writeAtomically } from '../platform/write-atomically.js';
import { type CoveredRule, isBrokenAlone } from './rule-coverage.js';
import { rulesPage } from './rules-page.js';

const MOST_LISTED = 10;

/** Writes the page of rules beside the HTML report, if there is one, and gives what to tell the user. */
export function reportRules(rules: readonly CoveredRule[], report: string | undefined): string | undefined {
  const page = report && `${report.replace(/\.html?$/i, '')}.rules.html`;
  let pointer = page ? [`Each rule's scenarios: ${page}`] : [];
  try {
    // A page from an earlier run must not be taken for this one's.
    if (page && rules.length === 0) rmSync(resolve(projectFolder(), page), { force: true });
    else if (page) writeAtomically(resolve(projectFolder(), page), rulesPage(rules));
  } catch (error) {
    pointer = [`${page} could not be written: ${messageOf(error)}`];
  }
  return rules.length > 0 ? [summaryOf(rules), ...pointer].join('\n') : undefined;
}

function summaryOf(rules: readonly CoveredRule[]): string {
  const left = rules.filter((rule) => !isBrokenAlone(rule));
  const reached = `${counted(rules.length, 'rule')} ${rules.length === 1 ? 'was' : 'were'} reached in this run.`;
  if (left.length === 0) return `${reached} Each was broken alone by a scenario.`;
  const lines = left.slice(0, MOST_LISTED).map(({ actor, name }) => `${name}    ${actor}`);
  if (left.length > MOST_LISTED) lines.push(`… and ${left.length - MOST_LISTED} more`);
  return `${reached} No scenario broke ${left.length === 1 ? 'this one' : `these ${left.length}`} alone:\n${indent(lines.join('\n'))}`;
}

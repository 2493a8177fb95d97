import { agrees, type Row } from '../../comparison/values.js';
import { label } from '../../failures/wording.js';
import { showFields } from '../../values/show.js';
import type { ListDefinition } from '../claim.js';
import { showPair } from '../value-state.js';
import { type ClaimedRow, type ClaimedRows, nameRow } from './list-rows.js';

/** One short line for each row that was added, changed or removed. */
export function listChanges(claim: ListDefinition, before: ClaimedRows, after: ClaimedRows): string[] {
  const replaced = new Map<ClaimedRow, ClaimedRow>();
  // forEach makes no array for each pair, and this runs over every row after every act.
  before.forEach((entry, id) => {
    if (after.get(id) !== entry) replaced.set(entry.origin ?? entry, entry);
  });

  const changes: string[] = [];
  after.forEach((entry, id) => {
    if (before.get(id) === entry) return;
    const origin = entry.origin ?? entry;
    const old = replaced.get(origin);
    replaced.delete(origin);
    const change = old ? changedFields(claim, old.row, entry.row) : otherFields(claim, entry);
    if (!old) changes.push(`+ ${nameRow(claim, entry.row)}${change && `: ${change}`}`);
    else if (change) changes.push(`~ ${nameRow(claim, old.row)}: ${change}`);
  });
  for (const { row } of replaced.values()) changes.push(`- ${nameRow(claim, row)}`);
  return changes;
}

/** Without what the system made up, which tells an analyst nothing. */
function otherFields({ keys }: ListDefinition, { row, madeUp }: ClaimedRow): string {
  const isBlank = (value: unknown): boolean => value === null || (value as { length?: number }).length === 0;
  const shown: Row = {};
  for (const name in row)
    if (!keys.includes(name) && !madeUp?.includes(name) && !isBlank(row[name])) shown[name] = row[name];
  return showFields(shown);
}

function changedFields({ fields }: ListDefinition, before: Row, after: Row): string {
  return Object.keys(fields)
    .filter((name) => !agrees(before[name], after[name]))
    .map((name) => `${label(name)} ${showPair(name, before[name], after[name]).join(' → ')}`)
    .join(', ');
}

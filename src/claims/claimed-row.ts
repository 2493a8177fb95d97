import { Unknown } from '../comparison/made-up.js';
import type { Pins } from '../comparison/pins.js';
import { agrees, hasFields, own, type Row, unknownsIn } from '../comparison/values.js';
import { TestMistake } from '../failures/failure.js';
import { type Author, authorOfField, type ClaimedRow } from './claim-state.js';

/** The version of a row that has these fields, and its others as they were. */
export function claimedRow(
  fields: Row,
  old: ClaimedRow | undefined,
  author: Author | undefined,
  pins: Pins,
): ClaimedRow {
  let row = old ? { ...old.row, ...fields } : fields;
  let fieldAuthors: ClaimedRow['fieldAuthors'];
  if (old) {
    fieldAuthors = {};
    for (const name in row) {
      if (!Object.hasOwn(fields, name)) fieldAuthors[name] = authorOfField(old, name);
      else if (row[name] === undefined) delete row[name];
    }
  }
  if (unknownsIn(row).length === 0) return { row, author, fieldAuthors, madeUp: undefined, isOpen: false };

  const madeUp = Object.keys(row).filter((name) => unknownsIn(row[name]).length > 0);
  if (old) requireChange(fields, old.row, pins);
  row = pins.fill(row);
  return { row, author, fieldAuthors, madeUp, isOpen: unknownsIn(row).length > 0 };
}

function requireChange(claimed: unknown, held: unknown, pins: Pins): void {
  if (claimed instanceof Unknown) {
    if (!claimed.mustChange || claimed === held) return;
    if (!pins.has(claimed)) pins.forbid(claimed, held);
    else if (agrees(pins.valueFor(claimed), held)) {
      throw new TestMistake(
        'A madeUp({ changed: true }) from an earlier act was claimed again in its own place. Make a new one in each act.',
      );
    }
  } else if (hasParts(claimed) && hasParts(held)) {
    for (const name of Object.keys(claimed)) requireChange(claimed[name], own(held, name), pins);
  }
}

function hasParts(value: unknown): value is Row {
  return Array.isArray(value) || hasFields(value);
}

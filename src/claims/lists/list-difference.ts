import { type MarkedRow, rowTable } from '../../comparison/row-table.js';
import { copyOf, type Row } from '../../comparison/values.js';
import { label } from '../../failures/wording.js';
import type { ListDefinition } from '../claim.js';
import type { Author, Difference } from '../claim-state.js';
import { authorOfField, type ClaimedRow, type ClaimedRows, fieldAgrees, idOfRow, rowAgrees } from './list-rows.js';

const MOST_COLUMNS = 6;
const FIRST_COLUMNS = 3;

interface Comparison {
  difference: Difference | undefined;
  /** The observed row that stands for each claimed one. */
  pairs: Map<ClaimedRow, Row>;
}

export function listDifference(
  claim: ListDefinition,
  entries: ClaimedRows,
  observed: readonly Row[],
  removedBy: ReadonlyMap<unknown, Author>,
): Comparison {
  const columns = Object.keys(claim.fields);
  const { pairs, extras } = pairRows(claim, entries, observed);
  const marked: MarkedRow[] = [];
  const authors = new Set<Author | undefined>();
  const mark = (sign: MarkedRow['mark'], row: Row, note: string, author: Author | undefined): void => {
    marked.push({ mark: sign, row: copyOf(row, claim.schema), note });
    authors.add(author);
  };

  const telling = new Set(claim.keys);
  let matching = 0;
  for (const entry of entries.values()) {
    const row = pairs.get(entry);
    const differing = row && columns.filter((name) => !fieldAgrees(claim, name, entry.row, row));
    if (!row || !differing) {
      mark('-', entry.row, 'claimed, but missing from the system', entry.author);
    } else if (differing.length > 0) {
      mark('-', entry.row, 'claimed', undefined);
      for (const name of differing) {
        authors.add(authorOfField(entry, name));
        telling.add(name);
      }
      mark('+', row, `in the system: differs in ${differing.map(label).join(', ')}`, undefined);
    } else {
      matching++;
    }
  }
  for (const [row, repeated] of extras) {
    const note = repeated ? 'in the system more than once' : 'in the system, but not claimed';
    mark('+', row, note, repeated ? entries.get(idOfRow(claim, row))?.author : removedBy.get(idOfRow(claim, row)));
  }

  if (marked.length === 0 && claim.ordered) {
    const claimed = [...entries.values()];
    const at = claimed.findIndex((entry, index) => pairs.get(entry) !== observed[index]);
    const entry = claimed[at];
    if (entry) {
      mark('-', entry.row, `claimed as row ${at + 1}`, entry.author);
      mark('+', observed[at] as Row, `row ${at + 1} in the system: the order differs`, undefined);
      matching = 0;
    }
  }
  if (marked.length === 0) return { difference: undefined, pairs };
  const claimedBy = [...authors].filter((author) => author !== undefined);
  // A wide table wraps in the report, so it keeps its first columns and those that show the difference.
  const shown = columns.filter(
    (name, index) => columns.length <= MOST_COLUMNS || index < FIRST_COLUMNS || telling.has(name),
  );
  return { difference: { detail: rowTable(shown, marked, matching), claimedBy }, pairs };
}

function pairRows(
  claim: ListDefinition,
  entries: ClaimedRows,
  observed: readonly Row[],
): { pairs: Map<ClaimedRow, Row>; extras: [row: Row, repeated: boolean][] } {
  const pairs = new Map<ClaimedRow, Row>();
  const extras: [Row, boolean][] = [];
  const seen = new Set<unknown>();
  // Rows whose key is a matcher can be found only by their other fields.
  const keyless = [...entries].filter(([id]) => typeof id === 'symbol').map(([, entry]) => entry);
  for (const row of observed) {
    const id = idOfRow(claim, row);
    const repeated = seen.has(id);
    seen.add(id);
    const entry = repeated
      ? undefined
      : (entries.get(id) ?? keyless.find((candidate) => !pairs.has(candidate) && rowAgrees(claim, candidate.row, row)));
    if (entry) pairs.set(entry, row);
    else extras.push([row, repeated]);
  }
  return { pairs, extras };
}

import { copyOf, hasMatcher, type Row } from '../../comparison/values.js';
import { TestMistake } from '../../failures/failure.js';
import { label } from '../../failures/wording.js';
import { fieldsNamed } from '../../values/field-value.js';
import { isRequired, type Schema } from '../../values/schema.js';
import { showExactly } from '../../values/show.js';
import type { ListDefinition } from '../claim.js';
import type { Author, Checkpoint, ClaimState, Difference } from '../claim-state.js';
import { listChanges } from './list-changes.js';
import { listDifference } from './list-difference.js';
import {
  authorOfField,
  type ClaimedRow,
  type ClaimedRows,
  idOfKey,
  idOfRow,
  nameRow,
  rowAgrees,
  rowOfKey,
} from './list-rows.js';

export class ListState implements ClaimState {
  #entries: ClaimedRows = new Map();
  #removedBy = new Map<unknown, Author>();
  #mayHaveMatchers = false;

  constructor(readonly claim: ListDefinition) {
    if (claim.initial !== 'observed') for (const row of claim.initial as Row[]) this.add(row, undefined);
  }

  read(): Row[] {
    return Array.from(this.#entries.values(), ({ row }) => copyOf(row));
  }

  get(key: unknown): Row | undefined {
    return copyOf(this.#entries.get(idOfKey(this.claim, key))?.row);
  }

  has(key: unknown): boolean {
    return this.#entries.has(idOfKey(this.claim, key));
  }

  add(draft: Row, author: Author | undefined): void {
    const [id, entry] = this.#entryOf(draft, author);
    if (this.#entries.has(id)) throw this.#mistake('adds', entry.row, 'is there already');
    this.#entries.set(id, entry);
  }

  update(key: unknown, patch: Row, author: Author): void {
    const unknown = Object.keys(patch).find((name) => !Object.hasOwn(this.claim.fields, name));
    if (unknown !== undefined) {
      const [field] = fieldsNamed([unknown], this.claim.fields, `the ${this.claim.name}`);
      throw new TestMistake(`The ${this.claim.name} have no field "${unknown}". Write it as "${field}".`);
    }
    const id = idOfKey(this.claim, key);
    const old = this.#entries.get(id);
    if (!old) throw this.#mistake('updates', rowOfKey(this.claim, key), 'is not there');
    const [newId, entry] = this.#entryOf({ ...old.row, ...patch }, author);
    entry.origin = old.origin ?? old;
    entry.fieldAuthors = {};
    for (const name in this.claim.fields) if (!(name in patch)) entry.fieldAuthors[name] = authorOfField(old, name);
    if (newId === id) {
      this.#entries.set(id, entry);
      return;
    }
    if (this.#entries.has(newId)) throw this.#mistake('renames a row to', entry.row, 'is there already');
    this.#entries = new Map(Array.from(this.#entries, (pair) => (pair[0] === id ? [newId, entry] : pair)));
    this.#removedBy.set(id, author);
  }

  remove(key: unknown, author: Author): void {
    const id = idOfKey(this.claim, key);
    if (!this.#entries.delete(id)) throw this.#mistake('removes', rowOfKey(this.claim, key), 'is not there');
    this.#removedBy.set(id, author);
  }

  adopt(observed: unknown): void {
    const rows = this.#rowsOf(observed).map((row) => copyOf(row, this.claim.schema));
    this.#entries = new Map(rows.map((row) => [idOfRow(this.claim, row), { row, author: undefined }]));
  }

  compare(observed: unknown): Difference | undefined {
    const rows = this.#rowsOf(observed);
    if (!this.#mayHaveMatchers && this.#agreesWith(rows)) return undefined;
    const { difference, pairs } = listDifference(this.claim, this.#entries, rows, this.#removedBy);
    if (difference) return difference;

    const pinned = Array.from(
      this.#entries.values(),
      (entry): ClaimedRow =>
        entry.hasMatcher
          ? { ...entry, row: copyOf(pairs.get(entry) as Row, this.claim.schema), hasMatcher: false }
          : entry,
    );
    this.#entries = new Map(pinned.map((entry) => [idOfRow(this.claim, entry.row), entry]));
    this.#mayHaveMatchers = false;
    return undefined;
  }

  hasMatchers(): boolean {
    return this.#mayHaveMatchers && [...this.#entries.values()].some((entry) => entry.hasMatcher);
  }

  checkpoint(): Checkpoint {
    const [entries, removedBy] = [this.#entries, this.#removedBy];
    this.#entries = new Map(entries);
    this.#removedBy = new Map(removedBy);
    return {
      restore: () => {
        [this.#entries, this.#removedBy] = [entries, removedBy];
      },
      changes: () => listChanges(this.claim, entries, this.#entries),
    };
  }

  /** The common case, with nothing built to describe a difference. */
  #agreesWith(rows: readonly Row[]): boolean {
    if (rows.length !== this.#entries.size) return false;
    let index = 0;
    for (const { row } of this.#entries.values()) {
      if (!rowAgrees(this.claim, row, rows[index] as Row)) break;
      index++;
    }
    if (index === rows.length) return true;
    if (this.claim.ordered) return false;

    const seen = new Set<ClaimedRow>();
    for (const row of rows) {
      const entry = this.#entries.get(idOfRow(this.claim, row));
      if (!entry || !rowAgrees(this.claim, entry.row, row)) return false;
      seen.add(entry);
    }
    return seen.size === rows.length;
  }

  #entryOf(draft: Row, author: Author | undefined): [id: unknown, ClaimedRow] {
    const row: Row = {};
    for (const name in this.claim.fields) {
      const field = this.claim.fields[name] as Schema;
      if (draft[name] === undefined && isRequired(field)) {
        throw new TestMistake(
          `A row was claimed in the ${this.claim.name} with no "${label(name)}". ` +
            'If the system makes it up, claim it with a matcher such as expect.any(String).',
        );
      }
      const value = copyOf(draft[name] === undefined ? field.safeParse(undefined).data : draft[name], field);
      if (value !== undefined) row[name] = value;
    }
    const open = hasMatcher(row);
    this.#mayHaveMatchers ||= open;
    const madeUp = open ? Object.keys(row).filter((name) => hasMatcher(row[name])) : undefined;
    const keyIsOpen = open && this.claim.keys.some((key) => hasMatcher(row[key]));
    return [
      keyIsOpen ? Symbol('key to be pinned') : idOfRow(this.claim, row),
      { row, author, hasMatcher: open, madeUp },
    ];
  }

  #rowsOf(observed: unknown): readonly Row[] {
    if (Array.isArray(observed) && observed.every((row) => typeof row === 'object' && row !== null)) return observed;
    throw new TestMistake(
      `The observer of the ${this.claim.name} must return an array of rows, but gave ${showExactly(observed).slice(0, 200)}.`,
    );
  }

  #mistake(verb: string, row: Row, problem: string): TestMistake {
    return new TestMistake(
      `The step ${verb} the ${nameRow(this.claim, row)} in the claims, but it ${problem}. ` +
        'Either the system should have refused this, or the actor claims the wrong thing.',
      [`claim ${this.claim.name}`],
    );
  }
}

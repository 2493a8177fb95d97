import type { Random } from '../acts/random.js';
import type { State } from '../claims/access.js';
import { declaredClaims, type ListClaim, type ValueClaim } from '../claims/claim.js';
import type { Row } from '../claims/values.js';
import { unverifiedMistake } from '../claims/verifiers.js';
import { fieldsOf, isRequired, type Schema } from '../parameters/schema.js';
import { writeText } from '../parameters/write-text.js';
import { label } from '../wording.js';
import { edgeValue } from './edge-values.js';
import type { Actor, Form, Knowledge } from './knowledge.js';
import type { Move } from './move.js';

/** How a source of values has fared with one field. */
interface Tally {
  tried: number;
  accepted: number;
}

/** Where the present run stands. */
export interface Situation {
  state: State;
  locale: string;
  /** The values of the accepted acts so far, oldest first. */
  recent: unknown[];
}

type Source = [name: string, values: (situation: Situation) => readonly unknown[]];

/** Every source keeps this much weight, since refusals are worth exploring too. */
const LEAST_WEIGHT = 0.06;

/**
 * Makes up moves. Nobody tells it that `tag` wants one of the tags: for each field it learns which
 * sources of values the system accepts, and leans towards those.
 */
export class Chooser {
  readonly #tallies = new Map<string, Tally>();
  readonly #sources = new Map<string, Source[]>();
  #used: Tally[] = [];

  constructor(
    private readonly knowledge: Knowledge,
    private readonly random: Random,
  ) {}

  choose(actor: Actor, situation: Situation): Move {
    const { random } = this;
    const form = random.pick(this.knowledge.forms.get(actor) as Form[]);
    const fields = fieldsOf(actor.schema);
    this.#used = [];
    const textFor = (name: string): string =>
      writeText(this.#valueFor(actor, name, fields[name] as Schema, situation), situation.locale);
    const texts = form.fields.map((name, index) => {
      const written = form.customTexts[index];
      return written ? random.pick(written) : textFor(name);
    });
    const columns = form.free.filter((name) => isRequired(fields[name] as Schema) || random() < 0.25);
    if (columns.length === 0) return { template: form.template, texts };
    const isPerform = form.template.parts[0] === `I perform ${actor.name}`;
    const template = isPerform ? { parts: [`I perform ${actor.name} with:`], quoted: [] } : form.template;
    return { template, texts, table: [columns.map(label), columns.map((name) => textFor(name).trim())] };
  }

  /** Tells how the last move fared. */
  learn(accepted: boolean): void {
    for (const tally of this.#used) {
      tally.tried++;
      if (accepted) tally.accepted++;
    }
  }

  #valueFor(actor: Actor, name: string, field: Schema, situation: Situation): unknown {
    const { random } = this;
    const sources = [...this.#sourcesFor(actor, name, field)];
    const tallyOf = ([source]: Source): Tally => {
      const key = `${actor.name} ${name} ${source}`;
      if (!this.#tallies.has(key)) this.#tallies.set(key, { tried: 0, accepted: 0 });
      return this.#tallies.get(key) as Tally;
    };
    while (sources.length > 0) {
      const weights = sources
        .map(tallyOf)
        .map(({ tried, accepted }) => LEAST_WEIGHT + ((accepted + 1) / (tried + 2)) ** 2);
      let left = random() * weights.reduce((sum, weight) => sum + weight);
      const at = weights.findIndex((weight) => {
        left -= weight;
        return left <= 0;
      });
      const [source] = sources.splice(at, 1) as [Source];
      const values = source[1](situation);
      if (values.length === 0) continue;
      this.#used.push(tallyOf(source));
      // Acts on one thing, one after the other, are where side effects hide.
      const lately = random() < 0.5 ? situation.recent.findLast((value) => values.includes(value)) : undefined;
      return lately ?? random.pick(values);
    }
    return undefined;
  }

  #sourcesFor(actor: Actor, name: string, field: Schema): Source[] {
    const known = this.#sources.get(`${actor.name} ${name}`);
    if (known) return known;
    const fitting = (values: readonly unknown[]): unknown[] =>
      values.filter((value) => value !== undefined && field.safeParse(value).success);
    const [own, shared] = [this.knowledge.valuesOf(name, actor), fitting(this.knowledge.valuesOf(name))];
    const sources: Source[] = [
      ['written', () => own],
      ['written for any actor', () => shared],
      ['recent', ({ recent }) => fitting(recent.slice(-8))],
      ['edge', ({ recent }) => [edgeValue(field, [...shared.slice(0, 20), ...fitting(recent.slice(-8))], this.random)]],
    ];
    for (const claim of [...declaredClaims].filter((candidate) => !unverifiedMistake(candidate))) {
      if (claim.kind === 'value') {
        sources.push([`claim ${claim.name}`, ({ state }) => fitting([state.of(claim as ValueClaim)])]);
        continue;
      }
      for (const column of new Set([claim.keys[0] as string, ...(name in claim.fields ? [name] : [])])) {
        sources.push([
          `claim ${claim.name} ${column}`,
          ({ state }) => fitting(state.of(claim as ListClaim<Row>).map((row) => row[column])),
        ]);
      }
    }
    this.#sources.set(`${actor.name} ${name}`, sources);
    return sources;
  }
}

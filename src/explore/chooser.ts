import type { Random } from '../actors/random.js';
import { label } from '../failures/wording.js';
import { fieldsOf, isRequired, type Schema } from '../values/schema.js';
import { writeText } from '../values/write-text.js';
import type { Actor, Form, Knowledge } from './knowledge.js';
import type { Move } from './move.js';
import { type Situation, type Source, sourcesFor } from './value-sources.js';

/** Every choice keeps this much weight, since refusals and idle acts are worth exploring too. */
const LEAST_WEIGHT = 0.03;
/** How often a move is made although the source that suits it best has nothing to give. */
const HOPELESS_SHARE = 0.1;

/** How often something has worked. It starts at one in two. */
class Tally {
  tried = 2;
  #worked = 1;

  count(worked: boolean): void {
    this.tried++;
    if (worked) this.#worked++;
  }

  get rate(): number {
    return this.#worked / this.tried;
  }
}

/**
 * Makes up moves. Nobody tells it that `tag` wants one of the tags: for each field it learns which
 * sources of values the system accepts, and leans towards those.
 */
export class Chooser {
  readonly #sources = new Map<string, { source: Source; accepted: Tally }[]>();
  readonly #changing = new Map<Actor, Tally>();
  #accepted = 0;
  #last: { actor: Actor; used: Tally[]; isHopeless: boolean } | undefined;

  constructor(
    private readonly knowledge: Knowledge,
    private readonly random: Random,
  ) {
    for (const actor of knowledge.forms.keys()) this.#changing.set(actor, new Tally());
  }

  /** A move by one of these actors. Mostly nothing, where there is not yet a thing for it to act on. */
  choose(actors: readonly Actor[], situation: Situation): Move | undefined {
    const { random } = this;
    const actor = this.#pick(actors, (candidate) => this.#weightOf(candidate));
    const form = random.pick(this.knowledge.forms.get(actor) as Form[]);
    const fields = fieldsOf(actor.schema);
    this.#last = { actor, used: [], isHopeless: false };
    const textFor = (name: string): string =>
      writeText(this.#valueFor(actor, name, fields[name] as Schema, situation), situation.locale);
    const texts = form.fields.map((name, index) => {
      const written = form.customTexts[index];
      return written ? random.pick(written) : textFor(name);
    });
    const columns = form.free.filter((name) => isRequired(fields[name] as Schema) || random() < 0.25);
    const table = columns.length > 0 ? [columns.map(label), columns.map((name) => textFor(name).trim())] : undefined;
    if (this.#last.isHopeless && random() >= HOPELESS_SHARE) return undefined;
    const isPerform = table && form.template.parts[0] === `I perform ${actor.name}`;
    return {
      template: isPerform ? { parts: [`I perform ${actor.name} with:`], quoted: [] } : form.template,
      texts,
      table,
    };
  }

  /** Tells how the last move fared. */
  learn(accepted: boolean, changedClaims: boolean): void {
    for (const tally of this.#last?.used ?? []) tally.count(accepted);
    if (accepted) this.#accepted++;
    if (accepted && this.#last) this.#changing.get(this.#last.actor)?.count(changedClaims);
  }

  /** An actor counts for more if it changes the claims, and if it has seldom been accepted. */
  #weightOf(actor: Actor): number {
    const { rate, tried } = this.#changing.get(actor) as Tally;
    const mean = this.#accepted / this.#changing.size;
    return (0.2 + rate) * Math.min(3, (mean + 10) / (tried + 10));
  }

  #valueFor(actor: Actor, name: string, field: Schema, situation: Situation): unknown {
    const { random } = this;
    const key = `${actor.name} ${name}`;
    const all =
      this.#sources.get(key) ??
      sourcesFor(this.knowledge, actor, name, field, random).map((source) => ({ source, accepted: new Tally() }));
    this.#sources.set(key, all);
    const best = Math.max(...all.map(({ accepted }) => accepted.rate));

    for (let left = all, wasEmpty = false; left.length > 0; ) {
      const chosen = this.#pick(left, ({ accepted }) => LEAST_WEIGHT + (accepted.rate / best) ** 3);
      const values = chosen.source(situation);
      if (values.length === 0) {
        left = left.filter((other) => other !== chosen);
        wasEmpty = true;
        continue;
      }
      this.#last?.used.push(chosen.accepted);
      if (this.#last && wasEmpty && chosen.accepted.rate < best * 0.6) this.#last.isHopeless = true;
      // Acts on one thing, one after the other, are where side effects hide.
      const lately = random() < 0.5 ? situation.recent.findLast((value) => values.includes(value)) : undefined;
      return lately ?? random.pick(values);
    }
    return undefined;
  }

  #pick<T>(items: readonly T[], weightOf: (item: T) => number): T {
    const weights = items.map(weightOf);
    let left = this.random() * weights.reduce((sum, weight) => sum + weight);
    const index = weights.findIndex((weight) => {
      left -= weight;
      return left <= 0;
    });
    return items.at(index) as T;
  }
}

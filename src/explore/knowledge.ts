import type { ActorClass } from '../actors/act.js';
import { actorNamed, actors, type Performer, placeholderFields } from '../actors/registry.js';
import { gapsOf } from '../phrases/gaps.js';
import type { CompiledPhrase } from '../phrases/phrase.js';
import type { Planner } from '../phrases/planner.js';
import { type Template, templateOfLine, templateOfPhrase } from '../phrases/template.js';
import type { Line } from '../steps/line.js';
import { resolveOrFind } from '../suite/line-findings.js';
import type { WrittenScenario } from '../suite/written-scenarios.js';
import { systems } from '../system/system.js';
import { findField } from '../values/field-value.js';
import { fieldsOf } from '../values/schema.js';
import { actOf, lineOf, type Move } from './move.js';

export type Actor = Performer<ActorClass>;

/** One way to call an actor. */
export interface Form {
  template: Template;
  /** The field of each gap. */
  fields: readonly string[];
  /** The fields that a table could give. */
  free: string[];
  /** For gaps with a custom parameter type: the texts that were written there, since no others can be known to fit. */
  customTexts: (string[] | undefined)[];
}

/** The acts of a written scenario, from which a run can start. */
export interface Opening {
  language: string;
  tags: string[];
  moves: Move[];
}

/** What the actors and the feature files teach the explorer. */
export class Knowledge {
  readonly forms = new Map<Actor, Form[]>();
  readonly openings: Opening[] = [];
  readonly #values = new Map<string, Set<unknown>>();
  readonly #formOfPhrase = new Map<CompiledPhrase, Form>();

  static async from(planner: Planner, scenarios: Iterable<WrittenScenario>): Promise<Knowledge> {
    const knowledge = new Knowledge();
    for (const actor of actors.values()) if (actor.type.explore !== false) knowledge.forms.set(actor, []);
    for (const phrase of planner.book.phrases) knowledge.#formOf(phrase, templateOfPhrase(phrase));
    for (const scenario of scenarios) await knowledge.#study(scenario, planner);
    for (const [actor, forms] of knowledge.forms) {
      const free = Object.keys(fieldsOf(actor.schema));
      const template = { parts: [`I perform ${actor.name}`], quoted: [] };
      if (forms.length === 0) forms.push({ template, fields: [], free, customTexts: [] });
    }
    return knowledge;
  }

  /** What analysts gave this field: of this actor, or with no actor, of any. */
  valuesOf(field: string, actor?: Actor): unknown[] {
    return [...(this.#values.get(`${actor?.name ?? ''} ${field}`) ?? [])];
  }

  #formOf(phrase: CompiledPhrase, template: Template | undefined): Form | undefined {
    const { declared } = phrase;
    const forms = this.forms.get(declared?.performer as Actor);
    if (!declared || !forms || !template || this.#formOfPhrase.has(phrase)) return this.#formOfPhrase.get(phrase);
    const fields = placeholderFields(declared).slice(0, template.quoted.length);
    const free = Object.keys(fieldsOf(declared.performer.schema)).filter(
      (name) => !fields.includes(name) && !(name in declared.fixed),
    );
    const form = { template, fields, free, customTexts: [] };
    forms.push(form);
    this.#formOfPhrase.set(phrase, form);
    return form;
  }

  async #study({ pickle, tags, lines }: WrittenScenario, planner: Planner): Promise<void> {
    const opening: Opening = {
      language: pickle.language,
      tags: tags.filter((tag) => systems.some((system) => system.tag === tag)),
      moves: [],
    };
    // After a line that the explorer can't perform, the rest would start from the wrong state.
    let isUnbroken = true;
    for (const { line, phrases } of lines.flatMap((outer) => resolveOrFind(planner, outer, []))) {
      const phrase = phrases.length === 1 ? phrases[0] : undefined;
      if (phrase?.kind === 'segment' || phrase?.keyword === 'Then' || (!phrase && line.intent === 'check')) continue;
      if (!phrase || phrase.kind === 'plain step') {
        isUnbroken = false;
        continue;
      }
      for (const move of this.#movesOf(line, phrase)) {
        const act = await actOf(lineOf(move, line.language, 0), planner);
        for (const [field, value] of Object.entries(act?.params ?? {})) {
          for (const key of [`${act?.actor.name} ${field}`, ` ${field}`])
            this.#values.set(key, (this.#values.get(key) ?? new Set()).add(value));
        }
        isUnbroken &&= act !== undefined && this.forms.has(act.actor);
        if (isUnbroken) opening.moves.push(move);
      }
    }
    this.openings.push(opening);
  }

  /** A table that runs the actor once a row gives a move for each row. */
  #movesOf(line: Line, phrase: CompiledPhrase): Move[] {
    const { template, texts } = phrase.declared
      ? templateOfLine(phrase, line.text)
      : { template: { parts: [line.text], quoted: [] }, texts: [] };
    const form = this.#formOf(phrase, template);
    for (const [index, { isCustom }] of gapsOf(phrase, line.text).entries()) {
      if (form && isCustom)
        form.customTexts[index] = [...new Set([...(form.customTexts[index] ?? []), texts[index] as string])];
    }
    const [headings, ...rows] = line.table?.map((row) => [...row]) ?? [];
    const schema = phrase.declared?.performer.schema ?? actorNamed(phrase.actorIn?.(line.text) ?? '')?.schema;
    const isOnceARow = headings?.every((heading) => findField(heading, fieldsOf(schema)));
    const tables = !headings ? [undefined] : isOnceARow ? rows.map((row) => [headings, row]) : [[headings, ...rows]];
    return tables.map((table) => ({ template, texts, table, docString: line.docString }));
  }
}

import type { Attachment, Envelope, GherkinDocument, Pickle } from '@cucumber/messages';
import { RULES_MEDIA_TYPE, readRuleNote } from './rule-note.js';

/** A scenario in which an act broke a rule. */
export interface Breach {
  scenario: string;
  uri: string;
  line: number;
  /** Whether some act of it broke this rule and no other. */
  alone: boolean;
  failed: boolean;
}

export interface CoveredRule {
  actor: string;
  name: string;
  brokenBy: Breach[];
}

interface Attempt {
  scenario: string;
  uri: string;
  line: number;
  failed: boolean;
}

/** Follows a run's messages, from one process or merged from several, and tells which scenarios broke which rules. */
export class RuleCoverage {
  /** The line of each scenario and row of examples, for a cucumber-js whose pickles have none. */
  readonly #lines = new Map<string, number>();
  /** A scenario's last attempt, by the ids of its pickle, its test case and its start. */
  readonly #attempts = new Map<string, Attempt>();
  readonly #rules = new Map<string, Map<string, Map<Attempt, boolean>>>();

  follow({
    gherkinDocument,
    pickle,
    testCase,
    testCaseStarted,
    attachment,
    testStepFinished,
    testCaseFinished,
  }: Envelope): void {
    if (attachment?.mediaType === RULES_MEDIA_TYPE) this.#note(attachment);
    else if (testStepFinished?.testStepResult.status === 'FAILED') this.#mark(testStepFinished.testCaseStartedId, true);
    else if (testCaseStarted) this.#alias(testCaseStarted.id, testCaseStarted.testCaseId);
    else if (testCaseFinished) this.#attempts.delete(testCaseFinished.testCaseStartedId);
    else if (testCase) this.#alias(testCase.id, testCase.pickleId);
    else if (pickle) this.#attempts.set(pickle.id, this.#attemptAt(pickle));
    else if (gherkinDocument) this.#noteLines(gherkinDocument.feature?.children ?? []);
  }

  /** In an order that doesn't depend on how the scenarios were dealt out. */
  get rules(): CoveredRule[] {
    const byName = <T>(map: Map<string, T>): [string, T][] => [...map].sort(([a], [b]) => a.localeCompare(b, 'en'));
    return byName(this.#rules).flatMap(([actor, rules]) =>
      byName(rules).map(([name, breaches]) => ({
        actor,
        name,
        brokenBy: Array.from(breaches, ([attempt, alone]) => ({ ...attempt, alone })).sort(
          (a, b) => a.uri.localeCompare(b.uri, 'en') || a.line - b.line,
        ),
      })),
    );
  }

  #note({ body, testCaseStartedId = '' }: Attachment): void {
    const [note, attempt] = [readRuleNote(body), this.#attempts.get(testCaseStartedId)];
    if (!note || !attempt) return;
    const rules = this.#rules.get(note.actor) ?? new Map<string, Map<Attempt, boolean>>();
    this.#rules.set(note.actor, rules);
    for (const name of note.reached) if (!rules.has(name)) rules.set(name, new Map());
    for (const name of note.broken) {
      const breaches = rules.get(name) as Map<Attempt, boolean>;
      breaches.set(attempt, breaches.get(attempt) || note.broken.length === 1);
    }
  }

  #alias(id: string, known: string): void {
    const attempt = this.#attempts.get(known);
    if (attempt) this.#attempts.set(id, attempt);
    // A scenario that is tried again is judged by its last attempt.
    this.#mark(id, false);
  }

  #mark(id: string, failed: boolean): void {
    const attempt = this.#attempts.get(id);
    if (attempt) attempt.failed = failed;
  }

  #attemptAt({ name, uri, astNodeIds, location }: Pickle): Attempt {
    const line = this.#lines.get(astNodeIds.at(-1) as string) ?? location?.line ?? 0;
    return { scenario: name, uri: uri.replaceAll('\\', '/'), line, failed: false };
  }

  #noteLines(children: NonNullable<GherkinDocument['feature']>['children']): void {
    for (const { scenario, rule } of children) {
      if (rule) this.#noteLines(rule.children);
      const places = scenario ? [scenario, ...scenario.examples.flatMap(({ tableBody }) => tableBody)] : [];
      for (const { id, location } of places) this.#lines.set(id, location.line);
    }
  }
}

export function isBrokenAlone({ brokenBy }: CoveredRule): boolean {
  return brokenBy.some(({ alone }) => alone);
}

import type { z } from 'zod';
import type { ActorClass, CheckClass } from '../actors/act.js';
import type { State } from '../claims/access.js';
import { TestMistake } from '../failures/failure.js';
import { callerOf, formatPlace, type Place } from '../failures/place.js';
import type { Params } from '../values/fill-params.js';

/** The arguments after a class: its parameters, which may be left out if none is required. */
export type ParamsArgument<T> = T extends { params: infer S extends z.ZodType }
  ? Record<never, never> extends z.input<S>
    ? [params?: z.input<S>]
    : [params: z.input<S>]
  : [];

/** A named run of steps, with their parameters, that cases start or go on with. */
export interface Segment {
  readonly segment: string;
}

/** A case being written. Each method gives a new one, so a beginning can be shared. */
export interface CaseBuilder {
  andThen<A extends ActorClass>(actor: A, ...params: ParamsArgument<A>): CaseBuilder;
  /** An actor by name, which need not be written yet. */
  andThen(actor: string, params?: Record<string, unknown>): CaseBuilder;
  andThen(segment: Segment): CaseBuilder;
  check<C extends CheckClass>(check: C, ...params: ParamsArgument<C>): CaseBuilder;
  /** A check written in place. It throws or returns `false` to fail. */
  check(check: (state: State) => unknown): CaseBuilder;
  /** Expects the last act to be refused, with a reason that contains this text. */
  refused(reason?: string): CaseBuilder;
  asSegment(name: string): Segment;
  /** Declares the case, for `caseNames` and `runCase`, and gives back its name. Tags choose `system({ tag })`. */
  asCase(name: string, options?: { tags?: readonly string[] }): string;
}

/** Starts a case in code, with an actor's class, an actor's name or a segment. */
export function first<A extends ActorClass>(actor: A, ...params: ParamsArgument<A>): CaseBuilder;
export function first(actor: string, params?: Record<string, unknown>): CaseBuilder;
export function first(segment: Segment): CaseBuilder;
export function first(subject: ActorClass | string | Segment, params?: unknown): CaseBuilder {
  return builderOf([actLine(subject, params, callerOf(first))]);
}

/** The names of the cases declared with `asCase`, in order. */
export function caseNames(): string[] {
  return [...declaredCases.keys()];
}

export type CodeLine = { place: Place } & (
  | { kind: 'act'; actor: ActorClass | string; params: Params }
  | { kind: 'check'; check: CheckClass | ((state: State) => unknown); params: Params }
  | { kind: 'refused'; reason: string | undefined }
  | { kind: 'segment'; name: string; lines: readonly CodeLine[] }
);

export interface DeclaredCase {
  place: Place;
  tags: readonly string[];
  lines: readonly CodeLine[];
}

export const declaredCases = new Map<string, DeclaredCase>();
const segmentLines = new WeakMap<Segment, readonly CodeLine[]>();

function builderOf(lines: readonly CodeLine[]): CaseBuilder {
  const builder = {
    andThen: (subject: ActorClass | string | Segment, params?: unknown): CaseBuilder =>
      builderOf([...lines, actLine(subject, params, callerOf(builder.andThen))]),
    check: (check: CheckClass | ((state: State) => unknown), params?: unknown): CaseBuilder =>
      builderOf([
        ...lines,
        { kind: 'check', check, params: { ...(params as Params) }, place: callerOf(builder.check) },
      ]),
    refused: (reason?: string): CaseBuilder =>
      builderOf([...lines, { kind: 'refused', reason, place: callerOf(builder.refused) }]),
    asSegment(name: string): Segment {
      const segment = { segment: name };
      segmentLines.set(segment, lines);
      return segment;
    },
    asCase(name: string, { tags = [] }: { tags?: readonly string[] } = {}): string {
      const place = callerOf(builder.asCase);
      const other = declaredCases.get(name);
      if (other)
        throw new TestMistake(`Two cases are called "${name}": ${formatPlace(other.place)} and ${formatPlace(place)}.`);
      declaredCases.set(name, { place, tags, lines });
      return name;
    },
  };
  return builder;
}

function actLine(subject: ActorClass | string | Segment, params: unknown, place: Place): CodeLine {
  if (typeof subject === 'string' || typeof subject === 'function') {
    return { kind: 'act', actor: subject, params: { ...(params as Params) }, place };
  }
  const lines = segmentLines.get(subject);
  if (!lines) throw new TestMistake(`${formatPlace(place)}: expected an actor, an actor's name or a segment.`);
  if (params !== undefined)
    throw new TestMistake(`${formatPlace(place)}: a segment keeps its own parameters, and takes no others.`);
  return { kind: 'segment', name: subject.segment, lines, place };
}

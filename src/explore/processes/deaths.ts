import { mask } from '../../failures/secrets.js';
import { indent } from '../../failures/wording.js';
import { fillTemplate } from '../../phrases/template.js';
import { emptyLesson, KEYS, type Lesson } from '../aiming/experience.js';
import { type Failed, stuckBlame } from '../trials/failed.js';
import type { Move, Setting } from '../trials/move.js';
import type { Death } from './child.js';

const SHOWN_LINES = 10;

/** The case that ended a worker, from its journal. Nothing, if no act had begun. */
export function failedBy(death: Death): Failed | undefined {
  const notes = notesOfLastCase(death);
  const moves = notes.flatMap(({ move }) => move ?? []);
  const last = moves.at(-1);
  if (!last) return undefined;
  const trial = { ...(notes[0]?.setting as Setting), moves, ending: notes.findLast(({ ending }) => ending)?.ending };
  const message = `${fillTemplate(last.template, last.texts)}\n\n${describeDeath(death, last)}`;
  // Whether the act drew random values died with it.
  const ran = { trial, refused: refusalsIn(notes), usedRandom: true };
  return { ...ran, ...stuckBlame(message, last.actor, death.how === 'crash' ? 'crashes' : undefined) };
}

/** What the run would have taught, as far as the journal tells. */
export function lessonOf(death: Death): Lesson {
  const notes = notesOfLastCase(death);
  const refused = refusalsIn(notes);
  const acts = notes.filter(({ move }) => move);
  const counts = acts.flatMap(({ move, traits = [] }, index): Lesson['counts'] => {
    const { actor } = move as Move;
    const isLast = index === acts.length - 1;
    const keys = [KEYS.sent(actor), ...traits.map(KEYS.trait)];
    const harms = isLast ? [KEYS.failed(actor), ...traits.map(KEYS.harm)] : [];
    const worked = Number(!isLast && !refused[index]);
    return [...keys.map((key) => [key, 1, worked]), ...harms.map((key) => [key, 1, 1])] as Lesson['counts'];
  });
  return { ...emptyLesson(), counts };
}

function notesOfLastCase({ notes }: Death): Death['notes'] {
  return notes.slice(notes.findLastIndex(({ setting }) => setting));
}

function refusalsIn(notes: Death['notes']): boolean[] {
  return notes.flatMap(({ move }, index) => (move ? (notes[index + 1]?.followsRefusal ?? false) : []));
}

function describeDeath({ how, detail, lastLines }: Death, { actor }: Move): string {
  if (how === 'hang') return `${actor} did not finish within ${detail}, and let nothing else run: an endless loop?`;
  if (how === 'memory') return `The process ran out of memory during ${actor}.`;
  const words = mask(lastLines.slice(-SHOWN_LINES).join('\n')).trim();
  return `The process ended (${detail}) during ${actor}.${words && ` Its last output:\n${indent(words)}`}`;
}

import { actors } from '../actors/registry.js';
import { mask } from '../failures/secrets.js';
import { counted, indent } from '../failures/wording.js';
import type { Exploration } from './exploration.js';

export function describeProgress({ runs, acts, discoveries }: Exploration): string {
  return `${counted(runs, 'run')}, ${counted(acts, 'act')}, ${counted(discoveries.length, 'finding')}`;
}

export function describeExploration(exploration: Exploration, replayCommand: string): string {
  const findings = exploration.discoveries.map(({ path, text, message, isFlaky, run }, index) => {
    const title = `Finding ${index + 1}, in run ${run}${isFlaky ? ' (flaky: it did not fail again when it was replayed)' : ''}: ${path}`;
    return `${title}\n\n${indent(mask(text).trimEnd())}\n\n${indent(message)}\n\n  To replay it: ${replayCommand} ${path}`;
  });

  const tallies = [...exploration.tallies].sort(([a], [b]) => a.name.localeCompare(b.name));
  const width = Math.max(5, ...tallies.map(([{ name }]) => name.length));
  const row = (name: string, ...counts: unknown[]): string =>
    `${name.padEnd(width)}${counts.map((count) => String(count).padStart(10)).join('')}`;
  const table = [
    row('Actor', 'acted', 'refused', 'failed'),
    ...tallies.map(([{ name }, { accepted, refused, failed }]) => row(name, accepted, refused, failed)),
  ];

  const never = tallies.filter(([, { accepted }]) => accepted === 0).map(([{ name }]) => name);
  const optedOut = [...actors.values()].filter((actor) => !exploration.tallies.has(actor)).map(({ name }) => name);
  return [
    ...findings,
    table.join('\n'),
    ...(never.length > 0
      ? [
          `Never succeeded: ${never.join(', ')}. Write a scenario in which each does, and the explorer will start from it.`,
        ]
      : []),
    ...(optedOut.length > 0 ? [`Opted out: ${optedOut.join(', ')}.`] : []),
  ].join('\n\n');
}

import { counted } from '../failures/wording.js';
import type { Measurements, Tally } from './measurements.js';
import { showRate, showTime } from './times.js';

/** The HTML report wraps wider rows, so longer lines are numbered, and listed below the table. */
const LONGEST_IN_TABLE = 20;

const COLUMNS = ['line', 'count', 'refused', 'failed', 'median', '95th', '99th', 'maximum', 'rate'];

export function loadTable(measurements: Measurements): string {
  const { lines, all, rounds, seconds, pace, worstLag, busyShare } = measurements;
  const areListed = lines.some(({ text }) => text.length > LONGEST_IN_TABLE);
  const rowOf = (tally: Tally): string[] => [
    areListed && tally !== all ? String(lines.indexOf(tally) + 1) : tally.text,
    ...[tally.times.count, tally.refused, tally.failed].map(String),
    ...[50, 95, 99, 100].map((percent) =>
      tally.times.count > 0 ? `${showTime(tally.times.percentile(percent))} ms` : '',
    ),
    `${showRate(measurements.rateOf(tally))}/s`,
  ];
  const rows = [COLUMNS, ...lines.map(rowOf), ...(lines.length > 1 ? [rowOf(all)] : [])];
  const widths = COLUMNS.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0] as number) : cell.padStart(widths[column] as number);
  return [
    `${counted(rounds, 'round')} in ${seconds.toFixed(2)} s. This process was busy for ${Math.round(busyShare * 100)}% of that.`,
    ...rows.map((row) => `| ${row.map(pad).join(' | ')} |`),
    ...(areListed ? lines.map(({ text }, index) => `Line ${index + 1}: ${text}`) : []),
    ...('perSecond' in pace
      ? [`Times run from when an act was due. No round started more than ${showTime(worstLag)} ms late.`]
      : []),
  ].join('\n');
}

export function loadProgress(measurements: Measurements): string {
  const { all, pace, seconds } = measurements;
  const far =
    'times' in pace ? `${measurements.rounds} of ${pace.times} rounds` : `${Math.round(seconds)} of ${pace.seconds} s`;
  return (
    `${far}: ${counted(all.times.count, 'act')}, ${all.refused} refused, ${all.failed} failed, ` +
    `${showRate(measurements.rateOf(all))} a second, 95% within ${showTime(all.times.percentile(95))} ms`
  );
}

import type { PresetSettings } from './preset-settings.js';

const FOR_PROGRAMS = ['message', 'json', 'junit', 'html', 'usage-json', 'rerun'];

/** Whether the formatter on standard output writes for a program, so that nothing else may be printed there. */
export function stdoutIsReserved({ formats }: PresetSettings): boolean {
  const onStdout = formats.map(split).findLast(([, target]) => !target);
  return FOR_PROGRAMS.includes(onStdout?.[0] ?? '');
}

/** The files that this built-in formatter writes. */
export function targetsOf(name: string, { formats }: PresetSettings): string[] {
  return formats.map(split).flatMap(([format, target]) => (format === name && target ? target : []));
}

function split(format: string | [string, string?]): [name: string, target?: string | undefined] {
  if (typeof format !== 'string') return format;
  const [, name = '', target] = /^("[^"]*"|(?:file:)?[^:]*)(?::(.+))?$/.exec(format) ?? [];
  return [name.replaceAll('"', ''), target?.replaceAll('"', '')];
}

import { spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export const CUCUMBER = resolve('node_modules/@cucumber/cucumber/bin/cucumber.js');
export const COMMAND = 'node_modules/cucumber-claims/dist/src/cli/main.js';

// Inside the repository, so that its projects find the installed dependencies.
mkdirSync('reports', { recursive: true });
const root = mkdtempSync(resolve('reports/bench-'));
if (!process.env.KEEP) process.on('exit', () => rmSync(root, { recursive: true, force: true }));

/** A project with the built package installed in it. */
export function makeProject(name: string, files: Record<string, string>): string {
  const folder = join(root, name);
  for (const [path, content] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  for (const part of ['dist', 'package.json'])
    cpSync(part, join(folder, 'node_modules/cucumber-claims', part), { recursive: true });
  return folder;
}

export interface Ran {
  code: number | null;
  output: string;
}

export function runNode(cwd: string, args: string[], env: Record<string, string> = {}, timeout?: number): Promise<Ran> {
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, ...env }, timeout, killSignal: 'SIGKILL' });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output += text;
    });
  }
  return new Promise((settle) => child.on('close', (code) => settle({ code, output })));
}

export interface Measured {
  seconds: number;
  megabytes: number;
}

const MEMORY_PROBE = join(root, 'memory-probe.cjs');
writeFileSync(
  MEMORY_PROBE,
  "process.on('exit', () => require('node:fs').writeFileSync('peak.txt', String(process.resourceUsage().maxRSS)));",
);

/** A whole process, from start to exit. One that fails is no measurement. */
export async function measure(cwd: string, args: string[]): Promise<Measured> {
  const started = performance.now();
  const { code, output } = await runNode(cwd, ['--require', MEMORY_PROBE, ...args]);
  const seconds = (performance.now() - started) / 1000;
  if (code !== 0) throw new Error(`${cwd} failed:\n${output.slice(-3000)}`);
  return { seconds, megabytes: Number(readFileSync(join(cwd, 'peak.txt'), 'utf8')) / 1024 };
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] as number) + (sorted[sorted.length >> 1] as number)) / 2;
}

import { dirname, join } from 'node:path';
import type { Inputs } from './inputs.js';

/** The project's own TypeScript, set up for one tsconfig.json. */
export interface Compiler {
  /** Reads the whole build, and notes what that took. */
  program(inputs: Inputs): Program;
  /** Reads one file, and nothing that it imports. */
  alone(file: string): Program;
  close?(): void;
}

export interface Program {
  files(): readonly string[];
  /** Throws if the file has a syntax error. Types aren't checked. */
  emit(file: string): { code: string; map: string | undefined };
  close(): void;
}

/** A tsconfig.json that extends the project's. */
export interface Configuration {
  extends: string;
  compilerOptions: Record<string, unknown>;
  references: { path: string }[];
}

export const ALONE = { noResolve: true, noLib: true, lib: undefined, types: [] };

/** The configuration is never written, but paths and type roots are found from where it is said to be. */
export function placeOf(configuration: Configuration): string {
  return join(dirname(configuration.extends), 'tsconfig.cucumber-claims.json');
}

export function syntaxError(file: string, line: number, message: string): SyntaxError {
  return new SyntaxError(`${file}:${line}: ${message}`);
}

export function outputAmong(file: string, written: Iterable<[string, string]>): ReturnType<Program['emit']> {
  const outputs = [...written];
  const code = outputs.find(([name]) => !name.endsWith('.map'))?.[1];
  if (code === undefined) throw new Error(`TypeScript gave no JavaScript for ${file}.`);
  return { code, map: outputs.find(([name]) => name.endsWith('.map'))?.[1] };
}

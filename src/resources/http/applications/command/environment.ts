import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import type { FullResource } from '../../../resource.js';

/**
 * Variables that would lead the application to the developer's own database, where a resource takes its place: those
 * that it inherits, or may read from a `.env` file. Each gets an address that reaches nothing.
 */
export function blockedAddresses(cwd: string, connected: readonly FullResource[]): Record<string, string> {
  const protocols = connected.flatMap(({ standsIn }) => standsIn?.protocols ?? []);
  if (protocols.length === 0) return {};
  const own = connected.flatMap(({ variables }) => variables?.names ?? []);
  const blocked: Record<string, string> = {};
  for (const [name, value] of [...envFiles(cwd), process.env].flatMap((set) => Object.entries(set))) {
    // Also as JDBC and SQLAlchemy write them: jdbc:postgresql://…, postgresql+psycopg://…
    const [start, scheme] = /^(?:jdbc:)?([a-z]+)(?:\+\w+)?:\/\//.exec(value ?? '') ?? [];
    if (protocols.includes(`${scheme}:`) && !own.includes(name)) blocked[name] = `${start}nowhere.invalid`;
  }
  return blocked;
}

function envFiles(folder: string): object[] {
  return readdirSync(folder)
    .filter((name) => /^\.env(\.(?!example$|sample$).+)?$/.test(name))
    .map((name) => join(folder, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile())
    .map((path) => parseEnv(readFileSync(path, 'utf8')));
}

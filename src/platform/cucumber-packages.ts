import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as Expressions from '@cucumber/cucumber-expressions';
import type * as Gherkin from '@cucumber/gherkin';

let requireAsCucumber: NodeJS.Require | undefined;

function cucumberManifest(): string {
  return createRequire(import.meta.url).resolve('@cucumber/cucumber/package.json');
}

export function cucumberFolder(): string {
  return dirname(cucumberManifest());
}

/** Whether this process is the `cucumber-js` command, and not a script that uses its API. */
export function isCucumbersCommand(): boolean {
  const [, script = ''] = process.argv;
  return existsSync(script) && dirname(realpathSync(script)) === join(cucumberFolder(), 'bin');
}

/**
 * Loads a package as the user's cucumber-js would, so that both have the same version of it.
 * A path that starts with `./` is inside cucumber-js itself.
 */
export function fromCucumber<T>(name: string): T {
  requireAsCucumber ??= createRequire(cucumberManifest());
  return requireAsCucumber(name);
}

export function gherkin(): typeof Gherkin {
  return fromCucumber('@cucumber/gherkin');
}

export function expressions(): typeof Expressions {
  return fromCucumber('@cucumber/cucumber-expressions');
}

import { TestMistake } from '../failures/failure.js';
import { refuseUnknownOptions } from '../failures/unknown-options.js';
import { type ClaimsOptions, type RunOptions, resolveOptions } from '../settings/options.js';
import { systems } from '../system/system.js';
import { showExactly } from '../values/show.js';

const OPTIONS = [
  'timeout',
  'mode',
  'ignoreMissingActors',
  'locale',
  'nullText',
  'today',
  'seed',
  'readOnly',
  'profile',
];
/** They change nothing here, and let one object serve both `preset()` and code. */
const FOR_FEATURE_FILES = ['keywords', 'allowEmpty', 'files', 'phrases'];

export function readCaseOptions(
  owner: string,
  given: ClaimsOptions & { timeout?: number },
): { options: RunOptions; timeout: number } {
  if (given?.resources) {
    throw new TestMistake(
      `${owner} has no option "resources". Import their file, await startResources(), and only then import() the ` +
        'files that read their addresses.',
    );
  }
  refuseUnknownOptions(owner, given, [...OPTIONS, ...FOR_FEATURE_FILES]);
  const { timeout = 5000, ...others } = given;
  if (typeof timeout !== 'number' || Number.isNaN(timeout))
    throw new TestMistake(
      `The option "timeout" of ${owner} must be milliseconds, or -1, but is ${showExactly(timeout)}.`,
    );
  return { options: resolveOptions(others), timeout };
}

/** A tag without its @ would leave the case on the ordinary system. */
export function checkTags(name: string, tags: readonly string[]): void {
  const bare = tags.find((tag) => systems.some((declared) => declared.tag === `@${tag}`));
  if (bare)
    throw new TestMistake(`The case "${name}" has the tag "${bare}". Write it as "@${bare}", as system() does.`);
}

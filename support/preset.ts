import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { IConfiguration } from '@cucumber/cucumber/api';
import { SEGMENT_TAG } from '../src/feature-files/placeholders.js';
import { useCompileCache } from '../src/platform/compile-cache.js';
import type { ClaimsOptions } from '../src/settings/options.js';
import type { PresetSettings } from '../src/settings/preset-settings.js';

useCompileCache();

const REPORT = 'reports/cucumber.html';

/**
 * Completes a cucumber-js configuration with the TypeScript loader, the binding, the plugin and the HTML
 * report. With no `import` or `require`, the code under features/ is imported.
 */
export function preset(config: Partial<IConfiguration> & { claims?: ClaimsOptions } = {}): Partial<IConfiguration> {
  const { claims: options = {}, paths = [], format = [], tags, ...rest } = config;
  const own = (path: string): URL => new URL(path, import.meta.url);
  // These entries are globs, in which the folders above the project could have a meaning.
  const ownPath = (path: string): string => relative(process.cwd(), fileURLToPath(own(path))).replaceAll('\\', '/');
  const targetIsTaken = format.some((entry) => [entry].flat().join(':').replaceAll('"', '').endsWith(`:${REPORT}`));
  const imports = config.import ?? (config.require ? [] : ['features/**/*.{js,cjs,mjs,ts,cts,mts}']);
  const settings: PresetSettings = {
    options,
    // cucumber-js would add these to a file named on the command line, so the plugin applies them.
    featurePaths: Object.fromEntries([paths].flat().map((path) => [path, true])),
    language: config.language,
    shard: config.shard,
    dryRun: config.dryRun,
    report: REPORT,
  };
  return {
    ...rest,
    // The hooks come first so that they surround the user's, and load before the loader slows each import down.
    require: [ownPath('worker/hooks.js'), ownPath('register.js'), config.require ?? []].flat(),
    import: [imports, ownPath('../step-bindings/bind.js')].flat(),
    // Segments are dropped here, and not by the plugin, so that they take no place in a shard.
    tags: tags ? `(${tags}) and not ${SEGMENT_TAG}` : `not ${SEGMENT_TAG}`,
    format: targetIsTaken ? format : [...format, ['html', REPORT]],
    formatOptions: { snippetSyntax: own('worker/snippet-syntax.js').href, ...config.formatOptions },
    plugin: [own('coordinator/plugin.js').href, ...(config.plugin ?? [])],
    pluginOptions: { ...config.pluginOptions, claims: settings as never },
  };
}

// For the files that no build of the project's covers. It compiles each alone, with decorator metadata on.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Oxc from '@oxc-node/core';
import { cacheFolder } from '../../platform/cache-folder.js';
import { writeAtomically } from '../../platform/write-atomically.js';
import { type Compiled, sourceMapComment, withSourceMap } from '../compiled.js';
import { runProject } from '../project/project.js';
import { digest } from './cache.js';

// oxc has no CommonJS output, but it can turn imports and exports into calls of these, keeping every line in place.
const CALLS = `const __vite_ssr_exports__ = Object.defineProperty(exports, '__esModule', { value: true });
const __vite_ssr_import__ = ((load) => (name, { importedNames } = {}) => {
  const loaded = load(name);
  if (loaded?.__esModule || !importedNames?.includes('default')) return loaded;
  return new Proxy({}, { get: (_, key) => (key === 'default' ? loaded : loaded[key]) });
})(require);
const __vite_ssr_exportAll__ = (all) => {
  for (const key of Object.keys(all)) {
    if (key !== 'default' && !Object.hasOwn(exports, key)) Object.defineProperty(exports, key, { enumerable: true, get: () => all[key] });
  }
};`;
const EVERYWHERE = `const __vite_ssr_dynamic_import__ = (name, options) => import(name, options);
const __vite_ssr_import_meta__ = { filename: __filename, dirname: __dirname, url: require('node:url').pathToFileURL(__filename).href };`;

let loaded: typeof Oxc | undefined;

export function oxcModule(file: string, source: string): Compiled {
  const given = { format: 'module', source };
  const context = { format: 'module', importAttributes: {} };
  const { source: code } = oxc().load(pathToFileURL(file).href, context, () => given) as Oxc.LoadFnOutput;
  return { format: 'module', code: Buffer.from(code as string).toString() };
}

/** It gives nothing for a file with top-level await. */
export function oxcCommonJs(file: string, source: string): Compiled | undefined {
  // oxc refuses `import` and `export` in a .cts file.
  const output = oxc().transformModuleRunner(file.replace(/\.cts$/, '.ts'), source, true);
  return output.topLevelAwait
    ? undefined
    : { format: 'commonjs', code: withSourceMap(wrapped(output), output.map, file) };
}

/** The same for an ES module that is compiled already. Its lines don't move, so its source map still holds. */
export function convertToCommonJs(file: string, code: string): Compiled | undefined {
  const output = oxc().transformModuleRunner(`${file}.mjs`, code, true);
  return output.topLevelAwait ? undefined : { format: 'commonjs', code: wrapped(output) + sourceMapComment(code) };
}

function wrapped({ code, esm }: Oxc.ModuleRunnerOutput): string {
  const body = code.replace(/^#!.*/, '');
  const start = `${esm ? `'use strict'; ${CALLS}` : ''}${code.includes('__vite_ssr_') ? EVERYWHERE : ''}`.replaceAll(
    '\n',
    ' ',
  );
  if (!esm) return `${/^\s*['"]use strict/.test(body) ? "'use strict';" : ''}${start}${body}`;
  // The block lets the file declare its own `require` or `__dirname`. The last line is for cjs-module-lexer.
  return `${start}{${body}\n}\n0 && (module.exports = { ${exportedBy(code).join(', ')} });`;
}

function exportedBy(code: string): string[] {
  const names = Array.from(code.matchAll(/\(__vite_ssr_exports__, ("[^"]+")/g), ([, name]) => `${name}: _`);
  const all = code.matchAll(/const (\w+) = __vite_ssr_import__\(("[^"]+")\);\s*__vite_ssr_exportAll__\(\1\)/g);
  return [...names, ...Array.from(all, ([, , specifier]) => `...require(${specifier})`)];
}

function oxc(): typeof Oxc {
  if (loaded) return loaded;
  const config = JSON.stringify({
    extends: runProject()?.path,
    compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true },
  });
  const path = join(cacheFolder(), `tsconfig-${digest(config)}.json`);
  if (!existsSync(path)) writeAtomically(path, config);
  loaded = createRequire(import.meta.url)('@oxc-node/core') as typeof Oxc;
  loaded.setTsconfigPath(path);
  // load() expects the configuration to have been read, which only the other calls do.
  loaded.transform('empty.ts', '');
  return loaded;
}

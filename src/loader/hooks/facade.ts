// ES modules that stand for files which Node can't import by itself.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type * as Lexer from 'cjs-module-lexer';
import { compile } from '../compile.js';
import { isDependency, readText } from '../project/files.js';
import { resolveInProject } from '../project/resolve.js';

/** Marks the URL of a file that is to be an ES module after all. */
export const AS_MODULE = '?cucumber-claims-module';

/**
 * Node would look for the names in the file on disk, which isn't compiled. Where the file turns out to import what
 * only an ES module can, such as a file with top-level await, it is loaded as one instead.
 */
export function commonJsFacade(file: string, code: string): string {
  const packages = new Set<string>();
  const names = namesIn(file, code, packages, new Set([file]));
  // As in Node, for a file whose name says that it is CommonJS. Any other may be imported by test code that expects its default.
  const main = /\.c[jt]s$/.test(file) ? 'loaded' : 'isModule || loaded?.__esModule ? loaded.default : loaded';
  return `${loading(file)}
let loaded, isModule;
try {
  loaded = load();
} catch (error) {
  if (!['ERR_REQUIRE_ASYNC_MODULE', 'ERR_PACKAGE_PATH_NOT_EXPORTED'].includes(error?.code)) throw error;
  loaded = isModule = await import(${JSON.stringify(pathToFileURL(file).href + AS_MODULE)});
}
export default ${main};
${exporting(names)}
${Array.from(packages, (name) => `export * from ${JSON.stringify(name)};`).join('\n')}`;
}

/** For JSON that is imported with no `type` attribute, as bundlers allow. */
export function jsonFacade(file: string): string {
  const value = JSON.parse(readText(file));
  const names = value && typeof value === 'object' && !Array.isArray(value) ? Object.keys(value) : [];
  return `${loading(file)}\nconst loaded = load();\nexport default loaded;\n${exporting(names)}`;
}

function loading(file: string): string {
  const path = JSON.stringify(file);
  return `import { createRequire } from 'node:module';\nconst load = () => createRequire(${path})(${path});`;
}

function exporting(names: string[]): string {
  return [...new Set(names)]
    .filter((name) => name !== 'default' && name !== '__esModule')
    .map((name, at) => `const _${at} = loaded[${JSON.stringify(name)}]; export { _${at} as ${JSON.stringify(name)} };`)
    .join('\n');
}

/** Follows `export *` through the project's CommonJS files, and adds its other targets to `others`. */
function namesIn(file: string, code: string, others: Set<string>, seen: Set<string>): string[] {
  const { parse } = createRequire(import.meta.url)('cjs-module-lexer') as typeof Lexer;
  const { exports, reexports } = parse(code, file);
  return exports.concat(
    reexports.flatMap((specifier) => {
      const target = resolveInProject(specifier, file);
      if (target && seen.has(target)) return [];
      const compiled = target && !isDependency(target) ? compile(target) : undefined;
      if (target && compiled?.format === 'commonjs') return namesIn(target, compiled.code, others, seen.add(target));
      others.add(target ? pathToFileURL(target).href : specifier);
      return [];
    }),
  );
}

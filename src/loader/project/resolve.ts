import { createRequire, isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, join, relative, resolve } from 'node:path';
import { isDependency, isFile, isTypeScript, isUsersOwn, packageIn, packageOf } from './files.js';
import { projectOf } from './project.js';

const SOURCES: Record<string, string[]> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};
const TYPESCRIPT_FIRST = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs'];
const JAVASCRIPT_FIRST = ['.js', '.json', '.node', '.ts', '.tsx', '.jsx', '.mjs', '.mts', '.cjs', '.cts'];
const OXC_HELPERS = '@oxc-node/core/helpers/';

/** The file that one of the project's own files means by a path or an alias. Packages are left to Node. */
export function resolveInProject(specifier: string, importer: string): string | undefined {
  if (!isUsersOwn(importer) || isBuiltin(specifier)) return undefined;
  if (specifier.startsWith(OXC_HELPERS)) return createRequire(import.meta.url).resolve(specifier);
  if (isPath(specifier)) {
    const path = resolve(dirname(importer), specifier);
    const endings = isTypeScript(importer) ? [...TYPESCRIPT_FIRST, '.json'] : JAVASCRIPT_FIRST;
    return /(?:^|[\\/])\.{0,2}$/.test(specifier) ? inFolder(path, endings) : completed(path, endings);
  }
  for (const path of projectOf(importer)?.aliases(specifier) ?? []) {
    // An alias that only points the compiler at node_modules must not bypass the package's "exports".
    const found = path.endsWith(`/node_modules/${specifier}`) ? undefined : completed(resolve(path), TYPESCRIPT_FIRST);
    if (found && !/\.d\.[cm]?ts$/.test(found)) return found;
  }
  return undefined;
}

/**
 * A package that imports itself, by its name or through "imports", names its built files, which may be stale or
 * missing. This gives the source of such a file, as the compiler would.
 */
export function sourceOfOwn(specifier: string, importer: string, built: string): string | undefined {
  if (!isUsersOwn(importer) || isDependency(built) || isPath(specifier)) return undefined;
  const { name } = packageOf(dirname(importer)) ?? {};
  if (!specifier.startsWith('#') && !`${specifier}/`.startsWith(`${name}/`)) return undefined;
  const project = projectOf(importer);
  const { outDir, rootDir } = project?.options ?? {};
  const inside = project && outDir && relative(resolve(dirname(project.path), outDir), built);
  if (!project || !inside || inside.startsWith('..') || isAbsolute(inside)) return sourceBeside(built);
  // With no rootDir the output mirrors the folder that holds all the sources, which is above the importer.
  const roots = rootDir ? [resolve(dirname(project.path), rootDir)] : foldersDownTo(importer, dirname(project.path));
  return roots.map((root) => sourceBeside(join(root, inside))).find((source) => source && project.lists(source));
}

/** What a bundler would find at a path where Node found nothing. */
export function completeLeniently(path: string): string | undefined {
  return completed(path, JAVASCRIPT_FIRST);
}

function isPath(specifier: string): boolean {
  return /^\.\.?(?:$|[\\/])/.test(specifier) || isAbsolute(specifier);
}

function completed(path: string, endings: string[]): string | undefined {
  return asFile(path, endings) ?? inFolder(path, endings);
}

function asFile(path: string, endings: string[]): string | undefined {
  const source = isDependency(path) ? undefined : sourceBeside(path);
  if (source && endings !== JAVASCRIPT_FIRST) return source;
  return isFile(path) ? path : (source ?? endings.map((ending) => path + ending).find(isFile));
}

function inFolder(folder: string, endings: string[]): string | undefined {
  const main = packageIn(folder)?.main;
  const starts = main ? [join(folder, main), join(folder, main, 'index')] : [];
  return [...starts, join(folder, 'index')].map((path) => asFile(path, endings)).find(Boolean);
}

function sourceBeside(path: string): string | undefined {
  const ending = extname(path);
  return SOURCES[ending]?.map((source) => path.slice(0, -ending.length) + source).find(isFile);
}

function foldersDownTo(file: string, top: string): string[] {
  const folder = dirname(file);
  return folder.length > top.length ? [...foldersDownTo(folder, top), folder] : [top];
}

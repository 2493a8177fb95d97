// What `import` does. Node calls these on this thread or on one of their own, so `next` may or may not give a promise.
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compile } from '../compile.js';
import { oxcModule } from '../compilers/oxc.js';
import { sourceOfBuilt, sourceOfUnbuilt } from '../project/built-files.js';
import { readText } from '../project/files.js';
import { completeLeniently, resolveInProject } from '../project/resolve.js';
import { AS_MODULE, commonJsFacade, jsonFacade } from './facade.js';

export interface Context {
  parentURL?: string | undefined;
  /** Absent when the hook is called for `require`. */
  importAttributes?: { type?: string | undefined } | undefined;
}

export interface Loaded {
  format: string;
  source?: string | Uint8Array | null;
  shortCircuit?: boolean;
}

type Eventually<T> = T | Promise<T>;
type Resolved = { url: string };

/** The code of each ES module that was required as CommonJS, and must not run again when it is imported. */
export const converted = new Map<string, string>();
let entryPoint: string | undefined;

export function resolve(
  specifier: string,
  context: Context,
  next: (specifier: string, context: Context) => Eventually<Resolved>,
): Eventually<Resolved> {
  if (!context.importAttributes) return next(specifier, context);
  if (!context.parentURL) entryPoint ??= specifier;
  const importer = pathOf(context.parentURL);
  if (!importer || specifier.endsWith(AS_MODULE)) return next(specifier, context);

  const [, name = specifier, query = ''] = /^(.[^?#]*)(.*)$/s.exec(specifier) ?? [];
  const again = (file: string): Eventually<Resolved> => next(pathToFileURL(file).href + query, context);
  const own = resolveInProject(name.startsWith('file:') ? fileURLToPath(name) : name, importer);
  if (own) return again(own);

  const found = (resolved: Resolved): Eventually<Resolved> => {
    const built = pathOf(resolved.url);
    const source = built && sourceOfBuilt(name, importer, built);
    return source ? again(source) : resolved;
  };
  const missing = (error: unknown): Eventually<Resolved> => {
    const path = pathOf((error as Partial<Resolved>).url?.toString());
    const file = sourceOfUnbuilt(name, importer, error) ?? (path && completeLeniently(path));
    if (!file) throw error;
    return again(file);
  };
  let resolved: Eventually<Resolved>;
  try {
    resolved = next(specifier, context);
  } catch (error) {
    return missing(error);
  }
  return resolved instanceof Promise ? resolved.then(found, missing) : found(resolved);
}

/** It gives nothing for what is left to Node. */
export function loadOwn(url: string, context: Context): Loaded | undefined {
  const file = context.importAttributes && pathOf(url);
  if (!file) return undefined;
  const module = (source: string): Loaded => ({ format: 'module', source, shortCircuit: true });
  if (file.endsWith('.json')) return context.importAttributes?.type ? undefined : module(jsonFacade(file));
  if (url.endsWith(AS_MODULE)) return module(oxcModule(file, readText(file)).code);

  const earlier = converted.get(file);
  if (earlier) return module(commonJsFacade(file, earlier));
  const compiled = compile(file);
  if (compiled?.format !== 'commonjs') return compiled && module(compiled.code);
  // Only Node can make a file the main module.
  if (url === entryPoint && compiled.code.includes('require.main'))
    return { format: 'commonjs', source: null, shortCircuit: true };
  return module(commonJsFacade(file, compiled.code));
}

export function pathOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

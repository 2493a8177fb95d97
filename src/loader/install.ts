import { readFileSync } from 'node:fs';
import module from 'node:module';
import { MessageChannel } from 'node:worker_threads';
import { projectFolder } from '../platform/project-folder.js';
import { type Context, converted, type Loaded, loadOwn, pathOf, resolve } from './hooks/import-hooks.js';
import { hookRequire } from './hooks/require-hooks.js';

// Before these releases, registerHooks() breaks CommonJS packages that are imported.
const SOUND_HOOKS: Record<number, [minor: number, patch: number]> = { 22: [22, 3], 24: [11, 1], 25: [1, 0] };

/** Makes `import` and `require` compile the project's files, on this thread. */
export function installLoader(hooksThread: URL): void {
  process.setSourceMapsEnabled(true);
  const { registerHooks } = module as { registerHooks?: (hooks: object) => void };
  if (registerHooks && hooksAreSound()) {
    hookRequire({ canRequireModules: true, onConverted: (file, code) => converted.set(file, code) });
    registerHooks({ resolve, load });
    return;
  }
  const { port1, port2: port } = new MessageChannel();
  hookRequire({ canRequireModules: false, onConverted: (file, code) => port1.postMessage({ file, code }) });
  module.register(hooksThread, { data: { port, folder: projectFolder() }, transferList: [port] });
}

function hooksAreSound(): boolean {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split('.').map(Number);
  const first = SOUND_HOOKS[major];
  return major >= 26 || (first !== undefined && (minor - first[0] || patch - first[1]) >= 0);
}

function load(url: string, context: Context, next: (url: string, context: Context) => Loaded): Loaded {
  const loaded = loadOwn(url, context) ?? next(url, context);
  const file = loaded.format === 'commonjs' && loaded.source && context.importAttributes && pathOf(url);
  // Given its source, Node would run an imported CommonJS file with a lesser require(), which knows no hooks.
  return file && readFileSync(file).equals(Buffer.from(loaded.source as string)) ? { ...loaded, source: null } : loaded;
}

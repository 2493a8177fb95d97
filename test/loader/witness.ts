// The law: a file behaves under the loader as it does once tsc has built it.
import assert from 'node:assert/strict';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { exits } from '../helpers/results.js';
import { withTypeScript } from './compilers.js';

const EVERY_BUILD = {
  'src/probe.ts': `
    declare const console: { log(text: string): void };
    export function probe(name: string, look: () => unknown) {
      try { console.log(name + ': ' + JSON.stringify(look())); } catch (error) { console.log(name + ' throws ' + (error as Error).name); }
    }`,
  'src/fields.ts': `
    import { probe } from './probe.js';
    class Row { constructor(values: object) { Object.assign(this, values); } set tag(text: string) { (this as any).tagged = text; } }
    class Crate extends Row { weight!: number; declare colour: string; tag = 'new'; }
    class Shelf { half = this.halve(); constructor(private size: { width: number }) {} halve() { return this.size.width / 2; } }
    class Late extends Error {}
    probe('a field with no value', () => new Crate({ weight: 3, colour: 'red' }));
    probe('a field and a parameter', () => new Shelf({ width: 8 }).half);
    probe('a built-in parent', () => new Late() instanceof Late);`,
  'src/kinds.ts': `
    export enum Colour { Red = 'red' }
    export enum Rank { Low, High }
    export type Label = 'a' | 'b';
    export interface Shape { sides: number }
    export class Owner {}
    export namespace Limits { export const most = 9; }`,
  'src/modules.ts': `
    import { probe } from './probe.js';
    import { Shape } from './unused.js';
    import { count, raise } from './counter.js';
    import * as counter from './counter.js';
    declare const __dirname: string, require: unknown;
    const shape: Shape = 1;
    raise();
    probe('the module system', () => [typeof __dirname, typeof require]);
    probe('bindings', () => [count, counter.default]);`,
  'src/unused.ts':
    "import { probe } from './probe.js'; export type Shape = 1; probe('an import of types', () => 'ran');",
  'src/counter.ts': "export let count = 0; export function raise() { count++; } export default 'main';",
};

const WHOLE_PROGRAM = {
  'src/ambient.d.ts': 'declare const enum Tide { Low = 4 }\ntype Metres = number;',
  'src/constants.ts': "export const enum Door { Open = 'open' }",
  'src/barrel.ts': "export { Shape, Owner } from './kinds.js';",
  'src/inlined.ts': `
    import { probe } from './probe.js';
    import { Door } from './constants.js';
    import { Owner } from './barrel.js';
    probe('const enums', () => [Door.Open, Tide.Low, typeof Owner]);`,
};

const LEGACY = {
  'src/metadata.ts': `
    export const seen: string[] = [];
    const nameOf = (type: any): string => (Array.isArray(type) ? type.map(nameOf).join() : typeof type === 'function' ? type.name : typeof type);
    (Reflect as any).metadata = (key: string, type: unknown) => (_: unknown, member: string) => void seen.push([member, key, nameOf(type)].join(' '));
    export function Mark(...given: any[]): any { seen.push('called with ' + given.length); }`,
  'src/shapes.d.ts': 'export interface Outline { closed: boolean }',
  'src/decorated.ts': `
    import { Mark, seen } from './metadata.js';
    import { Colour, Rank, Label, Shape, Owner } from './kinds.js';
    import { Outline } from './shapes.js';
    import { probe } from './probe.js';
    @Mark class Plot {
      @Mark colour!: Colour; @Mark rank!: Rank; @Mark label!: Label; @Mark maybe!: string | null; @Mark depth!: Metres; @Mark when!: Date;
      constructor(@Mark owner: Owner, shape: Shape) {}
      @Mark async draw(outline: Outline) {}
    }
    probe('metadata', () => seen);`,
};

const CIRCULAR = {
  'src/hen.ts':
    "import { Mark } from './metadata.js'; import { Egg } from './egg.js'; export class Hen { @Mark egg!: Egg; }",
  'src/egg.ts':
    "import { Mark } from './metadata.js'; import { Hen } from './hen.js'; export class Egg { @Mark hen!: Hen; }",
  'src/assigned.ts': 'export = function twice(n: number) { return 2 * n; };',
  'src/farm.ts': `
    import { seen } from './metadata.js';
    import { probe } from './probe.js';
    import './hen.js';
    import twice = require('./assigned.js');
    import * as whole from './assigned.js';
    probe('a cycle', () => seen.slice(-4));
    probe('export =', () => [twice(2), typeof whole]);`,
};

const STANDARD = {
  'src/standard.ts': `
    import { probe } from './probe.js';
    const doubled = (method: any, context: any) => context.kind === 'method' ? () => 2 * method() : method;
    class Till { @doubled total() { return 5; } accessor open = true; }
    probe('standard decorators', () => [new Till().total(), new Till().open]);`,
  'src/container.ts': `
    import { probe } from './probe.js';
    const singleton = (_: unknown, context?: any) => probe("a decorator that is named as tsyringe's", () => context?.kind);
    @singleton class Safe {}`,
};

const legacy = { experimentalDecorators: true, emitDecoratorMetadata: true };
const all = { ...WHOLE_PROGRAM, ...LEGACY };
export const BUILDS = {
  'CommonJS with legacy decorators': [{}, { ...legacy, module: 'commonjs', target: 'es2021' }, { ...all, ...CIRCULAR }],
  'ES modules with legacy decorators': [{ type: 'module' }, { ...legacy, module: 'nodenext', strict: true }, all],
  'standard decorators': [
    { type: 'module' },
    { module: 'nodenext', target: 'es2022' },
    { ...WHOLE_PROGRAM, ...STANDARD },
  ],
  'isolated modules': [
    {},
    { ...legacy, module: 'nodenext', target: 'es2023', isolatedModules: true },
    { 'src/ambient.d.ts': 'type Metres = number;', ...LEGACY, ...CIRCULAR },
  ],
  'fields that are assigned': [
    { type: 'module' },
    {
      module: 'esnext',
      moduleResolution: 'bundler',
      target: 'es2022',
      useDefineForClassFields: false,
      verbatimModuleSyntax: false,
      isolatedModules: true,
    },
    STANDARD,
  ],
  "the compiler's defaults": [{}, {}, WHOLE_PROGRAM],
};

/** Two packages, of which one refers to the other and imports it by its name. */
export async function referencesBehaveAsBuilt(major, type) {
  const common = { ...legacy, module: 'nodenext', target: 'es2022', lib: ['es2022'], types: [], skipLibCheck: true };
  const config = (more) => ({
    compilerOptions: { ...common, composite: true, rootDir: 'src', outDir: 'dist' },
    ...more,
  });
  const kinds = (size) => `${EVERY_BUILD['src/kinds.ts']}
    export enum Size { Big = ${size} } export const enum Inlined { Big = ${size} }`;
  const app = withTypeScript(major, {
    'package.json': {},
    'kinds/package.json': {
      name: 'kinds',
      type,
      ...(major === 7 ? { main: 'dist/index.js' } : { exports: './dist/index.js' }),
    },
    'kinds/tsconfig.json': config({ include: ['src'] }),
    'kinds/src/index.ts': kinds(1),
    'shop/package.json': { type },
    'shop/tsconfig.json': config({ include: ['src'], references: [{ path: '../kinds' }] }),
    'shop/src/probe.ts': EVERY_BUILD['src/probe.ts'],
    'shop/src/metadata.ts': LEGACY['src/metadata.ts'],
    'shop/src/main.ts': `
      import { Inlined, Owner, Shape, Size } from 'kinds';
      import { Mark, seen } from './metadata.js';
      import { probe } from './probe.js';
      class Order { @Mark size!: Size; @Mark owner!: Owner; @Mark shape!: Shape }
      probe('another project', () => [Size.Big, Inlined.Big, seen]);`,
  });
  symlinkSync(join(app.folder, 'kinds'), join(app.folder, 'node_modules/kinds'));
  // First it has never been built, and then its build is stale.
  for (const size of [1, "'big'"]) {
    app.write({ 'kinds/src/index.ts': kinds(size) });
    const loaded = await app.load('shop/src/main.ts');
    exits(loaded, 0, 'another project: [');
    exits(await app.tsc('--build', 'shop'), 0);
    assert.equal(loaded.stdout, (await app.node('shop/dist/main.js')).stdout);
  }
}

export async function behavesAsBuilt(major, name) {
  const [manifest, options, more] = BUILDS[name];
  const files = { ...EVERY_BUILD, ...more };
  const imports = Object.keys(files).filter((path) => !/\.d\.ts$|unused|egg|hen/.test(path));
  const app = withTypeScript(major, {
    ...files,
    'src/main.ts': imports.map((path) => `import './${path.slice(4, -3)}.js';`).join('\n'),
    'package.json': manifest,
    'tsconfig.json': {
      compilerOptions: { rootDir: 'src', outDir: 'dist', lib: ['es2022'], types: [], skipLibCheck: true, ...options },
      include: ['src'],
    },
  });
  // Some probes are type errors under some options. tsc emits them all the same.
  await app.tsc();
  const built = await app.node('dist/main.js');
  exits(built, 0, 'a field and a parameter', 'the module system');
  rmSync(join(app.folder, 'dist'), { recursive: true });
  for (const cache of ['cold', 'warm']) {
    const loaded = await app.load('src/main.ts');
    exits(loaded, 0);
    assert.equal(loaded.stdout, built.stdout, cache);
  }
}

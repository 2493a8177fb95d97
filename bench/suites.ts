// Each suite comes twice, with the same feature files: on actors, and on hand-written steps that do the same
// acts and compare the same state after each.
import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { makeProject } from './workspace.js';

const range = (count: number): number[] => [...Array(count).keys()];
const CLAIMS_CONFIG =
  "module.exports = { default: require('cucumber-claims/preset').preset({ import: ['steps/*.ts'] }) };";
const PLAIN = {
  'cucumber.cjs':
    "module.exports = { default: { import: ['tsx.js', 'steps/*.ts'], format: ['html:reports/cucumber.html'] } };",
  'tsx.js': "import { register } from 'tsx/esm/api'; register();",
};

function features(scenarios: number, linesOf: (scenario: number) => string[]): Record<string, string> {
  const file = (first: number): string =>
    range(Math.min(100, scenarios - first))
      .map(
        (offset) =>
          `  Scenario: Number ${first + offset}\n${linesOf(first + offset)
            .map((line) => `    When ${line}\n`)
            .join('')}`,
      )
      .join('\n');
  return Object.fromEntries(
    range(Math.ceil(scenarios / 100)).map((index) => [
      `features/f${index}.feature`,
      `Feature: Part ${index}\n${file(index * 100)}`,
    ]),
  );
}

const STORE = `export class Store {
  private readonly items: { name: string; shelf: number }[] = [];
  async put(name: string, shelf: number) { this.items.push({ name, shelf }); }
  async list() { return this.items; }
}`;

const VERBS =
  'add put store place file stack keep log book list pack save enter load hang lay set drop leave stow park bring move lodge shelve';
const NOUNS = 'box crate bag tin jar book tool lamp rug vase cup pan toy coat hat map pen key mat pot';

/** One of 500 phrases that differ early, as a real suite's do. Were they alike, slow matching would hide the library's cost. */
function phrase(shelf: number, name = '{string}'): string {
  return `I ${VERBS.split(' ')[shelf % 25]} the ${NOUNS.split(' ')[Math.floor(shelf / 25)]} ${name}`;
}

/** Scenarios of ten acts in memory. `startRows` are in the store, and so in the claim, from the start. `files` go in every project. */
export function inMemory(
  name: string,
  scenarios: number,
  phrases: number,
  { startRows = 0, files = {} }: { startRows?: number; files?: Record<string, string> } = {},
): Record<'claims' | 'withAssert' | 'withExpect', string> {
  const common = {
    ...features(scenarios, (scenario) =>
      range(10).map((act) => phrase((scenario * 10 + act) % phrases, `"item ${scenario}-${act}"`)),
    ),
    'store.ts': STORE,
    ...files,
  };
  const actors = `import { type Act, claim, Observes, SetUp, When } from 'cucumber-claims';
import { z } from 'zod';
import { Store } from '../store.js';
const Items = claim.list('items', z.object({ name: z.string(), shelf: z.number() }), { key: 'name', singular: 'item' });
@Observes(Items) class Stored { constructor(private store: Store) {} observe() { return this.store.list(); } }
${startRows > 0 ? `@SetUp() class Fill { constructor(private store: Store) {} async setUp({ claims }) { for (let shelf = 0; shelf < ${startRows}; shelf++) { await this.store.put('old ' + shelf, shelf); claims.of(Items).add({ name: 'old ' + shelf, shelf }); } } }` : ''}
${range(phrases)
  .map(
    (shelf) => `@When('${phrase(shelf)}') class Put${shelf} {
  static params = z.object({ name: z.string() });
  constructor(private store: Store) {}
  async act({ params: { name }, claims }: Act<typeof Put${shelf}>) { await this.store.put(name, ${shelf}); claims.of(Items).add({ name, shelf: ${shelf} }); }
}`,
  )
  .join('\n')}`;
  const steps = (imports: string, check: string): string => `${imports}
import { Before, When } from '@cucumber/cucumber';
import { Store } from '../store.js';
Before(function () { this.store = new Store(); this.expected = []; });
${range(phrases)
  .map(
    (shelf) => `When('${phrase(shelf)}', async function (name: string) {
  await this.store.put(name, ${shelf});
  this.expected.push({ name, shelf: ${shelf} });
  ${check};
});`,
  )
  .join('\n')}`;
  const plain = (kind: string, code: string): string =>
    makeProject(`${name}-${kind}`, { ...common, ...PLAIN, 'steps/steps.ts': code });
  return {
    claims: makeProject(`${name}-claims`, { ...common, 'cucumber.cjs': CLAIMS_CONFIG, 'steps/actors.ts': actors }),
    withAssert: plain(
      'assert',
      steps("import assert from 'node:assert/strict';", 'assert.deepEqual(await this.store.list(), this.expected)'),
    ),
    withExpect: plain(
      'expect',
      steps("import { expect } from 'expect';", 'expect(await this.store.list()).toEqual(this.expected)'),
    ),
  };
}

export const APPLICATION_FILES = 100;

/** One scenario, in a project whose own compiler builds the application and the test code. */
export function withTypeScript(name: string, compiler: string): ReturnType<typeof inMemory> {
  const part = (at: number): string => `import type { Store } from '../store.js';
export enum State${at} { Open = 'open', Closed = 'closed' }
export class Part${at} {
  state = State${at}.Open;
  constructor(private readonly store: Store) {}
${range(20)
  .map((shelf) => `  async fill${shelf}(name: string): Promise<void> { await this.store.put(name, ${shelf}); }`)
  .join('\n')}
}`;
  const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true };
  const compilerOptions = { target: 'es2022', module: 'nodenext', strict: true, types: ['node'], ...decorators };
  const parts = range(APPLICATION_FILES);
  const files = {
    ...Object.fromEntries(parts.map((at) => [`parts/${at}.ts`, part(at)])),
    'store.ts': `${parts.map((at) => `import './parts/${at}.js';\n`).join('')}${STORE}`,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  };
  const projects = inMemory(name, 1, 10, { files });
  symlinkSync(resolve('node_modules', compiler), join(projects.claims, 'node_modules/typescript'));
  return projects;
}

/** Scenarios that each write to three of fifty tables, and read those three after each act. */
export function onPostgres(
  name: string,
  engine: string,
  scenarios: number,
): Record<'claims' | 'snapshot' | 'truncate', string> {
  const common = {
    ...features(scenarios, (scenario) => range(3).map((table) => `I save "item ${scenario}" in table ${table}`)),
    'database.ts': `import pg from 'pg';
export const TABLES = [...Array(50).keys()].map((n) => 't' + n);
export const ROWS = TABLES.slice(0, 3).map((table, n) => 'select name, ' + n + ' as place from ' + table).join(' union all ');
export async function once(url: string, sql: string) { const client = new pg.Client(url); await client.connect(); await client.query(sql); await client.end(); }
export const migrate = (url: string) => once(url, TABLES.map((table) => 'create table ' + table + ' (id serial primary key, name text not null)').join(';'));`,
  };
  const actors = `import { AfterAll } from '@cucumber/cucumber';
import { claim, Observes, system, When } from 'cucumber-claims';
import { postgres } from 'cucumber-claims/postgres';
import pg from 'pg';
import { z } from 'zod';
import { migrate, ROWS } from '../database.js';
const database = postgres({ migrate, engine: ${JSON.stringify(engine)} });
system({ resources: [database] });
let pool: pg.Pool;
const query = (sql: string, values?: unknown[]) => (pool ??= new pg.Pool({ connectionString: database.url })).query(sql, values);
AfterAll(() => pool.end());
const Item = z.object({ name: z.string(), place: z.int() });
const Items = claim.list('items', Item, { key: 'place', singular: 'item' });
@Observes(Items) class Stored { async observe() { return (await query(ROWS)).rows; } }
@When('I save {string} in table {int}') class Save {
  static params = Item;
  async act({ params, claims }) { await query('insert into t' + params.place + ' (name) values ($1)', [params.name]); claims.of(Items).add(params); }
}`;
  const steps = (reset: string): string => `import assert from 'node:assert/strict';
import { AfterAll, Before, BeforeAll, setDefaultTimeout, When } from '@cucumber/cucumber';
import pg from 'pg';
import { migrate, once, ROWS, TABLES } from '../database.js';
setDefaultTimeout(60_000);
const server = ${JSON.stringify(engine)};
const [model, copy] = ['model', 'copy'].map((name) => 'bench_' + name + '_' + process.pid);
const urlOf = (name: string) => Object.assign(new URL(server), { pathname: '/' + name }).href;
const admin = new pg.Client(server);
let pool: pg.Pool;
async function cloneModel() { await admin.query('create database ' + copy + ' template ' + model); pool = new pg.Pool({ connectionString: urlOf(copy) }); }
async function dropCopy() { await pool.end(); await admin.query('drop database ' + copy); }
BeforeAll(async () => { await admin.connect(); await admin.query('create database ' + model); await migrate(urlOf(model)); await cloneModel(); });
AfterAll(async () => { await dropCopy(); await admin.query('drop database ' + model); await admin.end(); });
Before(async function () { ${reset}; this.expected = []; });
When('I save {string} in table {int}', async function (name: string, place: number) {
  await pool.query('insert into t' + place + ' (name) values ($1)', [name]);
  this.expected.push({ name, place });
  assert.deepEqual((await pool.query(ROWS)).rows, this.expected);
});`;
  const plain = (kind: string, reset: string): string =>
    makeProject(`${name}-${kind}`, { ...common, ...PLAIN, 'steps/steps.ts': steps(reset) });
  return {
    claims: makeProject(`${name}-claims`, { ...common, 'cucumber.cjs': CLAIMS_CONFIG, 'steps/actors.ts': actors }),
    snapshot: plain('snapshot', 'await dropCopy(); await cloneModel()'),
    truncate: plain('truncate', "await pool.query('truncate ' + TABLES.join() + ' restart identity')"),
  };
}

// The same model under fast-check's `commands`.
//   find SEED SECONDS FILE: appends each shrunk failure to the file, as a line of JSON.
//   replay FILE INDEX: says for each failure from that index on whether it fails here.
import { appendFileSync, readFileSync, writeSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { readAll, reset, send, supportedCommands } from './redis/client.js';
import { type Command, type Key, type Kind, PATTERNS, type Parameter, type Store } from './redis/command.js';
import { argumentsOf, COMMANDS, predict, tidied, type Values } from './redis/model.js';

const key = fc.constantFrom('a', 'b', 'c', 'd');
const text = fc.oneof(
  { arbitrary: fc.constantFrom('a', 'b', 'c', '', '0', '1', '10', '-1', '1.5'), weight: 5 },
  fc.string(),
);
const int = fc.oneof(
  { arbitrary: fc.integer({ min: -4, max: 4 }), weight: 5 },
  fc.integer({ min: -1000, max: 1_000_000 }),
);
const float = fc.oneof(
  { arbitrary: int, weight: 3 },
  int.map((whole) => whole / 2),
);
const some = <T>(item: fc.Arbitrary<T>): fc.Arbitrary<T[]> => fc.array(item, { minLength: 1, maxLength: 4 });

const ARBITRARIES: Record<Kind & string, fc.Arbitrary<unknown>> = {
  key,
  keys: some(key),
  text,
  texts: some(text),
  pattern: fc.constantFrom(...PATTERNS),
  int,
  small: fc.oneof({ arbitrary: fc.integer({ min: -2, max: 4 }), weight: 3 }, fc.integer({ min: -2, max: 20 })),
  float,
  flag: fc.boolean(),
  fields: some(fc.tuple(text, text)),
  keysAndTexts: some(fc.tuple(key, text)),
  scored: some(fc.tuple(float, text)),
};

/** Its message tells one bug from another: the command, and what was wrong. */
class Mismatch extends Error {}

class Model implements Store {
  readonly keys = new Map<string, Key>();
  /** The commands that were sent. */
  readonly sent: [name: string, Values][] = [];
  get = (name: string): Key | undefined => this.keys.get(name);
  all = (): Key[] => [...this.keys.values()];
}

class Send implements fc.AsyncCommand<Model, object> {
  constructor(
    private readonly command: Command,
    private readonly values: Values,
  ) {}

  check(model: Readonly<Model>): boolean {
    return predict(this.command, this.values, model).outcome !== 'unmodelled';
  }

  async run(model: Model): Promise<void> {
    const { command, values } = this;
    const wrong = (what: string): Mismatch => new Mismatch(`${command.name}: ${what}`);
    model.sent.push([command.name, values]);
    acts++;
    const [sending] = await Promise.allSettled([send(command.name, ...argumentsOf(command, values))]);
    const reply = sending.status === 'fulfilled' ? sending.value : undefined;
    let rule = '';
    const onRule = (_: boolean, name: string): void => {
      rule = name;
    };
    const expected = predict(command, values, model, { reply, onRule });
    if (expected.outcome === 'refused' && sending.status === 'fulfilled') throw wrong(`accepted despite ${rule}`);
    if (expected.outcome !== 'refused' && sending.status === 'rejected') throw wrong('refused');
    const result = sending.status === 'fulfilled' ? tidied(command, reply, model, values) : undefined;
    if (!isDeepStrictEqual(result, expected.reply)) throw wrong(`${kindOf(result)} for ${kindOf(expected.reply)}`);

    for (const [name, row] of expected.changes) row ? model.keys.set(name, row) : model.keys.delete(name);
    const real = await readAll().catch(() => Promise.reject(wrong('unreadable')));
    if (real.length < model.keys.size) throw wrong('missing key');
    for (const row of real) {
      const claimed = model.get(row.key);
      if (!claimed) throw wrong('extra key');
      const field = (Object.keys(row) as (keyof Key)[]).find((name) => !isDeepStrictEqual(row[name], claimed[name]));
      if (field) throw wrong(field);
    }
  }
}

let acts = 0;
const [mode, ...args] = process.argv.slice(2) as [string, string, string, string];
await (mode === 'find' ? find(Number(args[0]), Number(args[1]), args[2]) : replay(args[0], Number(args[1])));
process.exit(0);

/** fast-check stops at its first failure, so it is started again and again, and a known bug only ends its run. */
async function find(seed: number, seconds: number, file: string): Promise<void> {
  const commands = (await supportedCommands()).map((command) => {
    const fields = Object.entries(command.parameters).map(([name, kind]) => [name, arbitraryOf(kind)]);
    return fc
      .record(Object.fromEntries(fields) as Record<string, fc.Arbitrary<unknown>>)
      .map((values) => new Send(command, values));
  });
  const known = new Set<string>();
  const end = performance.now() + seconds * 1000;
  for (let round = 0; performance.now() < end; round++) {
    let smallest: { bug: string; sent: Model['sent'] } | undefined;
    const property = fc.asyncProperty(fc.commands(commands, { maxCommands: 60, size: 'max' }), async (sequence) => {
      const model = new Model();
      const bug = await bugIn(model, sequence);
      if (bug === undefined || known.has(bug) || (smallest && smallest.bug !== bug)) return true;
      smallest = { bug, sent: model.sent };
      return false;
    });
    const interruptAfterTimeLimit = end - performance.now();
    await fc.check(property, { seed: seed * 10_000 + round, numRuns: 1e9, interruptAfterTimeLimit });
    if (!smallest) continue;
    known.add(smallest.bug);
    appendFileSync(file, `${JSON.stringify(smallest)}\n`);
  }
  writeSync(1, `${acts} acts\n`);
}

async function replay(file: string, from: number): Promise<void> {
  for (const line of readFileSync(file, 'utf8').split('\n').slice(from, -1)) {
    const sent: Model['sent'] = JSON.parse(line).sent;
    const sequence = sent.map(
      ([name, values]) => new Send(COMMANDS.find((one) => one.name === name) as Command, values),
    );
    writeSync(1, `${(await bugIn(new Model(), sequence)) === undefined ? 'passes' : 'fails'}\n`);
  }
}

async function bugIn(model: Model, sequence: Iterable<fc.AsyncCommand<Model, object>>): Promise<string | undefined> {
  await reset();
  try {
    await fc.asyncModelRun(() => ({ model, real: {} }), sequence);
    return undefined;
  } catch (error) {
    if (error instanceof Mismatch) return error.message;
    throw error;
  }
}

function arbitraryOf(parameter: Parameter): fc.Arbitrary<unknown> {
  if (typeof parameter === 'string') return ARBITRARIES[parameter];
  if (!('optional' in parameter)) return fc.constantFrom(...parameter);
  return fc.oneof({ arbitrary: fc.constant(undefined), weight: 2 }, arbitraryOf(parameter.optional));
}

function kindOf(value: unknown): string {
  return value === null ? 'null' : Array.isArray(value) ? 'list' : typeof value;
}

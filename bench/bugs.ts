// How many known bugs of old ioredis-mock releases the explorer finds, beside fast-check. See docs/bugs-found.md.
import { parseArgs } from 'node:util';
import { withRealServer } from './bugs/real-server.js';
import { PAIRS, release } from './bugs/releases.js';
import { type Catch, explorer, fastCheck, type Hunt, type Tool } from './bugs/tools.js';

const { values: flags } = parseArgs({
  options: {
    /** The first releases of the pairs to try, with commas between, or `none`. */
    pairs: { type: 'string' },
    seeds: { type: 'string', default: '1,2,3' },
    seconds: { type: 'string', default: '20' },
    runs: { type: 'string' },
    tools: { type: 'string', default: 'explorer,fast-check' },
    without: { type: 'string', default: '' },
    'at-once': { type: 'string', default: '2' },
    'no-real': { type: 'boolean' },
    verbose: { type: 'boolean' },
  },
});
const TOOLS: Record<string, Tool> = { explorer, 'fast-check': fastCheck };
const tools = flags.tools.split(',');
const seeds = flags.seeds.split(',').map(Number);
const pairs = PAIRS.filter(([buggy]) => flags.pairs?.split(',').includes(buggy) ?? true);
if (tools.some((name) => !TOOLS[name])) throw new Error(`The tools are: ${Object.keys(TOOLS).join(', ')}`);
if (pairs.length === 0 && flags.pairs !== 'none') throw new Error(`The pairs are: ${PAIRS.map(([one]) => one)}`);
const huntWith = (seed: number): Hunt => ({
  seed,
  seconds: Number(flags.seconds),
  runs: Number(flags.runs) || undefined,
  without: flags.without,
});

const results: { tool: string; seed: number; buggy: string; found: number; caught: Catch }[] = [];
const onRealRedis = tools.map(
  (tool) => () =>
    withRealServer(async (subject, version) => {
      const { findings, acts, output } = await (TOOLS[tool] as Tool)(subject, undefined, huntWith(seeds[0] as number));
      console.log(`Redis ${version}, ${tool}: ${findings} findings in ${acts} acts`);
      if (findings === 0) return;
      console.log(output);
      process.exitCode = 1;
    }),
);
const onReleases = seeds.flatMap((seed) =>
  pairs.flatMap(([buggy, mended, bugs]) => {
    const subjects = [release(buggy), release(mended)] as const;
    return tools.map((tool) => async () => {
      const caught = await (TOOLS[tool] as Tool)(...subjects, huntWith(seed));
      const commands = [...new Set(caught.mended)];
      results.push({ tool, seed, buggy, found: Math.min(bugs, commands.length), caught });
      if (flags.verbose) console.log(caught.output);
      const facts = [`${caught.findings} findings`, caught.hung ? 'hung' : `${caught.acts} acts`];
      console.log(
        `${buggy}/${mended}, seed ${seed}, ${tool}: ${facts.join(', ')}; mended: ${commands.join(' ') || 'none'}`,
      );
    });
  }),
);

const queue = [...(flags['no-real'] ? [] : onRealRedis), ...onReleases];
await Promise.all(
  Array.from({ length: Number(flags['at-once']) }, async () => {
    while (queue.length > 0) await queue.shift()?.();
  }),
);

const cells = (count: (result: (typeof results)[number]) => number): string =>
  tools
    .map((tool) =>
      seeds
        .map((seed) => results.filter((one) => one.tool === tool && one.seed === seed))
        .map((some) => some.reduce((sum, one) => sum + count(one), 0))
        .join(', '),
    )
    .join(' | ');
console.log(`\n| Releases | Known bugs | ${tools.join(' | ')} |\n|${' --- |'.repeat(2 + tools.length)}`);
for (const [buggy, mended, bugs] of pairs)
  console.log(`| ${buggy}, ${mended} | ${bugs} | ${cells((one) => (one.buggy === buggy ? one.found : 0))} |`);
console.log(`| All | ${pairs.reduce((sum, [, , bugs]) => sum + bugs, 0)} | ${cells(({ found }) => found)} |`);
console.log(`| Runs that hung | | ${cells(({ caught }) => Number(caught.hung))} |`);
console.log(`| Findings, mended or not | | ${cells(({ caught }) => caught.findings)} |`);

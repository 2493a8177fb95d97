// The load step against autocannon, in one run, on one server that is started here on the loopback address.
// npm run bench:load [-- --seconds 5 --rounds 3]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { CUCUMBER, makeProject, median, runNode } from './workspace.js';

const { values: flags } = parseArgs({
  options: { seconds: { type: 'string', default: '5' }, rounds: { type: 'string', default: '3' } },
});
const [seconds, rounds] = [Number(flags.seconds), Number(flags.rounds)];
if (!(seconds >= 1 && seconds <= 60 && rounds >= 1 && rounds <= 10))
  throw new Error('Give 1 to 60 seconds, and 1 to 10 rounds.');
const CONNECTIONS = 10;
const RATE = 200;
const PERCENTS = [50, 95, 99];

const server = fork(new URL('load/server.ts', import.meta.url));
const [port] = await once(server, 'message');
const origin = `http://127.0.0.1:${port}`;

const project = makeProject('load', {
  'cucumber.cjs':
    "module.exports = { default: require('cucumber-claims/preset').preset({ import: ['acceptance/*.ts'] }) };",
  'features/load.feature': `Feature: Load
  Scenario: flat out
    When these are repeated for ${seconds} seconds, ${CONNECTIONS} at a time:
      | I get "/" |
  Scenario: fixed rate
    When these are repeated for ${seconds} seconds, ${RATE} a second:
      | I get "/wait" |
`,
  'acceptance/get.ts': `import { system, When } from 'cucumber-claims';
import { HttpClient, http } from 'cucumber-claims/http';
import { z } from 'zod';
system({ resources: [http({ baseUrl: '${origin}' })] });
@When('I get {string}')
export class Get {
  static params = z.object({ path: z.string() });
  constructor(private readonly client: HttpClient) {}
  async act({ params }) { (await this.client.get(params.path)).orRefuse(); }
}`,
});

interface Figures {
  rate: number;
  percentiles: number[];
}

/** Read from the table that the step puts in the report. */
async function withLoadStep(scenario: string): Promise<Figures> {
  const { code, output } = await runNode(
    project,
    [CUCUMBER, '--name', scenario, '--format', 'message'],
    {},
    (seconds + 60) * 1000,
  );
  const row = /\| +0 \| +0 \| +([\d.]+) \| +([\d.]+) \| +([\d.]+) \|[^|]*\| +([\d.]+) \| I get/.exec(output);
  if (code !== 0 || !row) throw new Error(output.slice(-3000));
  return { rate: Number(row[4]), percentiles: row.slice(1, 4).map(Number) };
}

/** Its own summary has no 95th percentile and counts whole milliseconds, so its time for each response is used. */
async function withAutocannon(path: string, overallRate?: number): Promise<Figures> {
  const autocannon = createRequire(import.meta.url)('autocannon');
  const times: number[] = [];
  const run = autocannon({
    url: origin + path,
    connections: CONNECTIONS,
    duration: seconds,
    ...(overallRate && { overallRate }),
  });
  if (overallRate)
    run.on('response', (_client: unknown, _status: number, _bytes: number, time: number) => times.push(time));
  const { requests, duration, errors, non2xx } = await run;
  if (errors + non2xx > 0) throw new Error(`autocannon had ${errors + non2xx} errors.`);
  times.sort((a, b) => a - b);
  return {
    rate: requests.total / duration,
    percentiles: PERCENTS.map((percent) => times[Math.ceil((times.length * percent) / 100) - 1] as number),
  };
}

/** The most that anything on Node's own client could do. */
async function bareRate(): Promise<number> {
  const agent = new Agent({ keepAlive: true });
  const end = performance.now() + seconds * 1000;
  let count = 0;
  const repeat = async (): Promise<void> => {
    for (; performance.now() < end; count++)
      await new Promise((resolve) =>
        get({ agent, host: '127.0.0.1', port }, (response) => response.resume().on('end', resolve)),
      );
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, repeat));
  agent.destroy();
  return Math.round(count / seconds);
}

try {
  const rates: [ours: number, theirs: number][] = [];
  for (let round = 0; round < rounds; round++)
    rates.push([(await withLoadStep('flat out')).rate, (await withAutocannon('/')).rate]);
  const [ours, theirs] = [0, 1].map((side) => Math.round(median(rates.map((pair) => pair[side] as number))));
  const ratio = median(rates.map(([a, b]) => a / b));
  console.log(
    `Flat out, ${CONNECTIONS} at a time: ${ours} a second, autocannon ${theirs}. Ratio ${ratio.toFixed(2)} (median of ${rounds}).`,
  );

  console.log(`A bare loop on node:http: ${await bareRate()} a second.`);

  console.log(`At ${RATE} a second, in ms (percentiles ${PERCENTS.join(', ')}):`);
  const paced = { 'load step': await withLoadStep('fixed rate'), autocannon: await withAutocannon('/wait', RATE) };
  for (const [name, { rate, percentiles }] of Object.entries(paced))
    console.log(
      `  ${name.padEnd(10)} ${percentiles.map((time) => time.toFixed(1)).join(', ')}    (${Math.round(rate)} a second)`,
    );
} finally {
  server.disconnect();
}

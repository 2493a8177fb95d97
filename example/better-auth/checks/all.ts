// Shows each finding in ../known with better-auth and pg alone. It makes a database of its own, and removes it.
// Usage: npx tsx example/better-auth/checks/all.ts POSTGRES_URL
import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { HALF_DONE, RACES, type Request } from './findings.js';
import { Site } from './site.js';

const server = process.argv[2];
if (!server) throw new Error('Give the URL of a Postgres server.');
process.env.BETTER_AUTH_TELEMETRY = '0';
const database = `better_auth_check_${randomUUID().slice(0, 8)}`;
const admin = new pg.Client(server);
await admin.connect();
await admin.query(`create database ${database}`);
const site = new Site(Object.assign(new URL(server), { pathname: database }).href);
try {
  await site.open();
  for (const [name, race] of Object.entries(RACES)) await checkRace(name, ...race);
  for (const [name, fault] of Object.entries(HALF_DONE)) await checkHalfDone(name, ...fault);
} finally {
  await site.close();
  await admin.query(`drop database ${database}`);
  await admin.end();
}

async function checkRace(
  name: string,
  given: Request[],
  first: Request,
  heldAt: RegExp,
  second: Request,
): Promise<void> {
  const outcome = async (order: 'first' | 'second' | 'together'): Promise<string> => {
    await startFrom(given);
    const [a, b] = [await first(site), await second(site)];
    let statusOfB: number | undefined;
    const runB = async (): Promise<void> => {
      statusOfB = await b();
    };
    if (order === 'second') await runB();
    if (order === 'together') site.before(heldAt, runB);
    const statusOfA = await a();
    // Also if the statement never came, which then shows nothing.
    if (statusOfB === undefined) await runB();
    return `${statusOfA} and ${statusOfB}: ${await site.state()}`;
  };
  tell(name, await outcome('together'), [await outcome('first'), await outcome('second')]);
}

async function checkHalfDone(name: string, given: Request[], act: Request, failing: RegExp): Promise<void> {
  const outcome = async (status: number): Promise<string> =>
    `${status === 200 ? 'accepted' : 'failed'}: ${await site.state()}`;
  await startFrom(given);
  const sound = [await outcome(500), await outcome(await (await act(site))()), await outcome(500)];
  await startFrom(given);
  site.before(failing, () => Promise.reject(new Error('This write fails.')));
  tell(name, await outcome(await (await act(site))()), sound);
}

async function startFrom(given: Request[]): Promise<void> {
  await site.empty();
  for (const request of given) {
    const status = await (await request(site))();
    if (status !== 200) throw new Error(`A request that prepares the check answered ${status}.`);
  }
}

function tell(name: string, got: string, sound: string[]): void {
  if (sound.includes(got)) process.exitCode = 1;
  console.log(`${sound.includes(got) ? 'not shown' : 'shown'}: ${name}.feature\n  got    ${got}`);
  for (const other of new Set(sound)) console.log(`  sound  ${other}`);
}

// How often `these happen at the same time` raises a false alarm, and how often it finds a real race, on a real Postgres.
// npm run bench:races [-- --sound 200 --racing 20 --only "write skew"]
import { execFile } from 'node:child_process';
import { parseArgs, promisify } from 'node:util';
import { runCase, startResources } from 'cucumber-claims';
import { RACING, SOUND } from '../test/replays/racing-systems.js';

const { values: flags } = parseArgs({
  options: {
    sound: { type: 'string', default: '200' },
    racing: { type: 'string', default: '20' },
    only: { type: 'string' },
  },
});
const LEAST_FOUND = 19 / 20;

if (flags.only) await measure(flags.only);
else {
  // Each has a process and a server of its own. They run side by side, which also keeps the machine busy.
  const inChild = async (name: string): Promise<void> => {
    const args = [...process.execArgv, ...process.argv.slice(1), '--only', name];
    const { stdout, stderr, code } = await promisify(execFile)(process.execPath, args).catch((error) => error);
    process.stdout.write(stdout + stderr);
    if (code) process.exitCode = 1;
  };
  await Promise.all(SOUND.map(inChild));
  await Promise.all(RACING.map(inChild));
}

async function measure(name: string): Promise<void> {
  const isSound = SOUND.includes(name);
  if (!isSound && !RACING.includes(name)) throw new Error(`Choose one of: ${[...SOUND, ...RACING].join('; ')}`);
  const runs = Number(isSound ? flags.sound : flags.racing);
  const stop = await startResources();
  const started = performance.now();
  let [alarms, interleavings] = [0, 0];
  for (let seed = 1; seed <= runs; seed++) {
    try {
      const { summaries } = await runCase(name, { seed });
      interleavings += Number.parseInt(summaries?.[0] ?? '', 10);
    } catch (error) {
      // Any failure of a sound system is a false alarm. Only a race that is called one is found.
      const isRace = (error as { subjects?: string[] }).subjects?.[0]?.startsWith('race ');
      if (isSound || isRace) alarms++;
      if (isSound || !isRace) console.error((error as Error).message);
    }
  }
  const each = `${((performance.now() - started) / runs / 1000).toFixed(2)} s a run`;
  await stop();
  console.log(
    isSound
      ? `${name}: ${alarms} false alarms in ${runs} runs (${interleavings} interleavings, ${each})`
      : `${name}: found in ${alarms} of ${runs} runs (${each})`,
  );
  if (isSound ? alarms > 0 : alarms < runs * LEAST_FOUND) process.exitCode = 1;
}

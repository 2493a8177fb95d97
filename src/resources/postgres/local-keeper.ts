// A process of its own, which owns the local server and its folder. It outlives the run, however that ends, to remove them.
import { Cluster, type ClusterSetting } from './local/cluster.js';

export type KeeperAnswer = { port: number; password: string } | { problem: string };

const cluster = new Cluster(JSON.parse(process.argv[2] as string) as ClusterSetting);
const starting = cluster.start().catch((error: Error): KeeperAnswer => ({ problem: error.message }));
let isLeaving = false;

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, leave);
// The pipe closes when the run closes it, and also when the run is killed.
process.stdin.on('close', leave).on('error', leave).resume();
process.stdout.on('error', leave);
process.stdout.write(`${JSON.stringify(await starting)}\n`);

async function leave(): Promise<void> {
  if (isLeaving) return;
  isLeaving = true;
  await starting;
  await cluster.remove();
  process.exit(0);
}

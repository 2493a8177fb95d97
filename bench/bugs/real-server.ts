import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import type { Subject } from './redis/client.js';
import { release } from './releases.js';

/** Runs `work` with a redis-server of its own, on a free loopback port. It saves nothing. */
export async function withRealServer<T>(work: (subject: Subject, version: string) => Promise<T>): Promise<T> {
  const { from } = release('8.11.1');
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));

  const flags = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--appendonly', 'no'];
  const server = spawn('redis-server', flags, { cwd: tmpdir(), stdio: ['ignore', 'pipe', 'inherit'] });
  process.on('exit', () => server.kill());
  try {
    // Only once this very process is listening is anything sent to the port.
    const log = await new Promise<string>((resolve, reject) => {
      let text = '';
      server.stdout.on('data', (more) => {
        text += more;
        if (/ready to accept connections/i.test(text)) resolve(text);
      });
      server.on('error', () =>
        reject(new Error('There is no redis-server on the PATH. Install it, or add --no-real.')),
      );
      server.on('exit', () => reject(new Error(`redis-server did not start:\n${text}`)));
    });
    return await work({ from, name: 'ioredis', port }, /version=([\d.]+)/.exec(log)?.[1] ?? '');
  } finally {
    server.kill();
  }
}

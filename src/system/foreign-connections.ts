// An application may hold the developer's own address and never use it. So it is the connection that is refused.
import { Socket } from 'node:net';

/** A database or Redis address from the environment, which the run didn't make. */
export interface Foreign {
  url: URL;
  /** Why it must not be used, if it mustn't. Asked again at each use, since the resources are declared later. */
  objection(): Error | undefined;
}

const DEFAULT_PORTS: Record<string, number> = {
  'postgres:': 5432,
  'postgresql:': 5432,
  'redis:': 6379,
  'rediss:': 6379,
};
const LOOPBACK = /^(localhost|127\.[\d.]+|\[?::1\]?|::ffff:127\.[\d.]+)$/;
const REDIS_COMMAND = /\*\d+\r\n\$\d+\r\n([a-z.]+)\r\n(?:\$\d+\r\n(\d+)\r\n)?/gi;
const REDIS_GREETING = /^(hello|auth|client|info|ping|quit|command|config|select)$/i;

const foreigns: Foreign[] = [];
/** For each socket that has been written to: the addresses on its server, and which database it is in. */
const sockets = new WeakMap<Socket, { candidates: Foreign[]; database: string | undefined }>();

export function isDatabaseUrl(text: string | undefined): text is string {
  return text !== undefined && URL.canParse(text) && new URL(text).protocol in DEFAULT_PORTS;
}

/** Until there is such an address, sockets are left as they are. */
export function refuseConnectionsTo(foreign: Foreign): void {
  if (foreigns.push(foreign) > 1) return;
  const { write } = Socket.prototype;
  Socket.prototype.write = function (this: Socket, ...args: unknown[]): boolean {
    const objection = objectionTo(this, args[0]);
    if (!objection) return Reflect.apply(write, this, args);
    this.destroy(objection);
    return false;
  };
}

function objectionTo(socket: Socket, chunk: unknown): Error | undefined {
  if (socket.connecting) return undefined;
  const known = sockets.get(socket) ?? {
    candidates: foreigns.filter(({ url }) => leadsTo(socket, url)),
    database: undefined,
  };
  sockets.set(socket, known);
  for (const { url, objection } of known.candidates) {
    const wanted = decodeURIComponent(url.pathname.slice(1));
    let isUsed = false;
    if (url.protocol.startsWith('postgres')) {
      known.database ??= postgresDatabase(String(chunk));
      isUsed = known.database === (wanted || decodeURIComponent(url.username));
    } else {
      for (const [, command = '', number] of String(chunk).matchAll(REDIS_COMMAND)) {
        if (/^select$/i.test(command)) known.database = number;
        isUsed ||= !REDIS_GREETING.test(command) && (known.database ?? '0') === (wanted || '0');
      }
    }
    const error = isUsed ? objection() : undefined;
    if (error) return error;
  }
  return undefined;
}

/** From the start-up message. The library's own sessions say whose they are, and count as in no database. */
function postgresDatabase(message: string): string | undefined {
  if (message.includes('\0application_name\0cucumber-claims')) return '\0';
  return /\0database\0([^\0]*)\0/.exec(message)?.[1];
}

function leadsTo(socket: Socket, { protocol, hostname, port }: URL): boolean {
  if (socket.remotePort !== (Number(port) || DEFAULT_PORTS[protocol])) return false;
  const { _host, _parent } = socket as { _host?: string; _parent?: { _host?: string } };
  const names = [_host, _parent?._host, socket.remoteAddress];
  return LOOPBACK.test(hostname) ? LOOPBACK.test(socket.remoteAddress ?? '') : names.includes(hostname);
}

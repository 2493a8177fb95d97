import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

export type RequestHandler = (request: IncomingMessage, response: ServerResponse) => unknown;

/** One worker's server. Its port stays, and its handler is each case's own. */
export class LoopbackServer {
  readonly #server: Server = createServer((request, response) => {
    if (this.#serve) this.#serve(request, response);
    else response.writeHead(503).end('No case is running.');
  });
  #serve: RequestHandler | undefined;

  async listen(): Promise<string> {
    // Left to close idle connections, the server would now and then do so just as one is reused.
    this.#server.keepAliveTimeout = 0;
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  /** The handler is built at the first request, after any hook has had its say about the container. */
  serve(build: (() => RequestHandler | Promise<RequestHandler>) | undefined): void {
    const inCase = AsyncLocalStorage.snapshot();
    let handler: Promise<RequestHandler> | undefined;
    // An error that escapes the application would end a real server. Left unhandled here, it fails the case.
    const respond = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
      try {
        handler ??= Promise.resolve(build?.() as RequestHandler);
        await (await handler)(request, response);
      } catch (error) {
        if (!response.headersSent) response.writeHead(500);
        response.end();
        throw error;
      }
    };
    this.#serve = build && ((request, response) => inCase(respond, request, response));
  }

  async close(): Promise<void> {
    if (!this.#server.listening) return;
    const closed = once(this.#server.close(), 'close');
    this.#server.closeAllConnections();
    await closed;
  }
}

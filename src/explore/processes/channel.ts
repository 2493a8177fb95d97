import type { Duplex } from 'node:stream';

/** The child's end of the channel. It isn't Node's own, which the project's code could write to with `process.send`. */
export const CHANNEL_DESCRIPTOR = 3;

const { parse, stringify } = JSON;

/** Messages over a pipe, one line of JSON each. Gives the way to send. */
export function openChannel<In, Out>(pipe: Duplex, receive: (message: In) => void): (message: Out) => void {
  onLines(pipe, (line) => receive(parse(line)));
  // The other side's end is noticed elsewhere.
  pipe.on('error', () => undefined);
  return (message) => void pipe.write(`${stringify(message)}\n`);
}

/** Hears of each whole line. Gives the way to ask for a last one that was never ended. */
export function onLines(stream: NodeJS.ReadableStream, receive: (line: string) => void): () => string {
  let rest = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    const lines = text.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    for (const line of lines) receive(line);
  });
  return () => rest;
}

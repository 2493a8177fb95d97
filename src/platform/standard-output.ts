import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

type Write = (text: string) => Promise<void>;

let reserved: Write | undefined;

/** Keeps standard output for what a program will read. Whatever else is printed from now on goes to standard error. */
export function reserveStdout(): Write {
  if (reserved) return reserved;
  const { stdout, stderr } = process;
  const write = stdout.write.bind(stdout);
  stdout.write = ((...args: Parameters<typeof stderr.write>) => stderr.write(...args)) as typeof stdout.write;
  divertDescriptor();
  reserved = (text) => new Promise((resolve) => write(text, () => resolve()));
  return reserved;
}

/** Fast loggers, such as pino, write to the descriptor and pass `process.stdout` by. Gives the way to undo it. */
export function divertDescriptor(): () => void {
  // If it is a file, making the stream takes hold of the real `writeSync`.
  void process.stdout;
  const { write, writeSync } = fs;
  const diverted = <T extends (...args: never[]) => unknown>(original: T): T =>
    new Proxy(original, {
      apply: (_, self, [fd, ...rest]) => Reflect.apply(original, self, [fd === 1 ? 2 : fd, ...rest]),
    });
  const use = (functions: Pick<typeof fs, 'write' | 'writeSync'>): void => {
    Object.assign(fs, functions);
    syncBuiltinESMExports();
  };
  use({ write: diverted(write), writeSync: diverted(writeSync) });
  return () => use({ write, writeSync });
}

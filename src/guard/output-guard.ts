import { isUtf8 } from 'node:buffer';
import { mask } from '../failures/secrets.js';
import { divertDescriptor } from '../platform/standard-output.js';

let isExempt = false;

/**
 * Masks secrets in whatever is printed. If standard output is reserved for a program to read, what would go
 * there goes to standard error. Gives the way to lift the guard.
 */
export function guardOutput(stdoutIsReserved: boolean): () => void {
  const { stdout, stderr } = process;
  const lifts = [
    intercept(stdout, stdoutIsReserved ? stderr : undefined),
    intercept(stderr, undefined),
    ...(stdoutIsReserved ? [divertDescriptor()] : []),
  ];
  return () => {
    for (const lift of lifts.splice(0)) lift();
  };
}

/** For what has been masked already, and belongs where it is written. */
export function unguarded<T>(print: () => T): T {
  const was = isExempt;
  isExempt = true;
  try {
    return print();
  } finally {
    isExempt = was;
  }
}

function intercept(stream: NodeJS.WriteStream, instead: NodeJS.WriteStream | undefined): () => void {
  const { write } = stream;
  // Others may have wrapped it since, and go on calling it.
  let isLifted = false;
  const guarded = (chunk: unknown, ...rest: unknown[]): boolean => {
    if (isExempt || isLifted) return Reflect.apply(write, stream, [chunk, ...rest]);
    if (!instead) return Reflect.apply(write, stream, [masked(chunk), ...rest]);
    Reflect.apply(instead.write, instead, [chunk, ...rest]);
    // A pipe would wait for this stream to drain.
    return true;
  };
  stream.write = guarded;
  return () => {
    isLifted = true;
    if (stream.write === guarded) stream.write = write;
  };
}

function masked(chunk: unknown): unknown {
  if (typeof chunk === 'string') return mask(chunk);
  return Buffer.isBuffer(chunk) && isUtf8(chunk) ? Buffer.from(mask(chunk.toString())) : chunk;
}

import { setTimeout } from 'node:timers';
import type { FormatterPlugin } from '@cucumber/cucumber/api';
import { fromCucumber } from '../src/cucumber-packages.js';

const BATCH_BYTES = 256 * 1024;
/** Milliseconds, too few to be noticed. */
const PROGRESS_DELAY = 30;

/**
 * cucumber-js's formatters make a system call for each progress dot, and a buffer for each message and each comma
 * of the report. This has them write the same text in fewer pieces. Gives the function that undoes it.
 */
export function batchOutput(): () => void {
  const table = builtInFormatters();
  const original = { ...table };
  if (isPlugin(table.html)) table.html = bySize(table.html);
  if (isPlugin(table.progress)) table.progress = byTime(table.progress);
  return () => Object.assign(table, original);
}

function builtInFormatters(): Record<string, unknown> {
  try {
    return fromCucumber<{ default?: Record<string, unknown> }>('./lib/formatter/builtin/index.js').default ?? {};
  } catch {
    // A cucumber-js that keeps them elsewhere writes the same, more slowly.
    return {};
  }
}

function isPlugin(formatter: unknown): formatter is FormatterPlugin {
  return (formatter as FormatterPlugin | undefined)?.type === 'formatter';
}

function bySize(plugin: FormatterPlugin): FormatterPlugin {
  return {
    ...plugin,
    async formatter(context) {
      const batch = new Batch(context.write);
      const end = await plugin.formatter({ ...context, write: (piece) => batch.add(piece) });
      return async () => {
        await end?.();
        batch.flush();
      };
    },
  };
}

function byTime(plugin: FormatterPlugin): FormatterPlugin {
  return {
    ...plugin,
    formatter(context) {
      const batch = new Batch(context.write);
      const write = (piece: string | Uint8Array): void => {
        if (batch.isEmpty) setTimeout(() => batch.flush(), PROGRESS_DELAY).unref();
        batch.add(piece);
      };
      // It also asks the stream whether to use colours.
      const stream = Object.create(context.stream, { write: { value: write } });
      const on: typeof context.on = (event, handle) =>
        context.on(event, (envelope) => {
          handle(envelope);
          // The summary must stand before what the plugins say at the end.
          if (envelope.testRunFinished) batch.flush();
        });
      return plugin.formatter({ ...context, on, stream, write });
    },
  };
}

/** Collects pieces in one buffer, and writes them when it is full or is told to. */
class Batch {
  #buffer = Buffer.alloc(0);
  #start = 0;
  #end = 0;

  constructor(private readonly write: (piece: string | Uint8Array) => void) {}

  get isEmpty(): boolean {
    return this.#start === this.#end;
  }

  add(piece: string | Uint8Array): void {
    // In UTF-8, each unit of a string takes at most three bytes.
    const most = piece.length * 3;
    if (typeof piece !== 'string' || most > BATCH_BYTES) {
      this.flush();
      this.write(piece);
      return;
    }
    if (this.#end + most > this.#buffer.length) {
      this.flush();
      // The stream may still be holding the old one.
      this.#buffer = Buffer.allocUnsafe(BATCH_BYTES);
      this.#start = this.#end = 0;
    }
    this.#end += this.#buffer.write(piece, this.#end);
  }

  flush(): void {
    if (this.isEmpty) return;
    const bytes = this.#buffer.subarray(this.#start, this.#end);
    this.#start = this.#end;
    this.write(bytes);
  }
}

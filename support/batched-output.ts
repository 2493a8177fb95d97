import { setTimeout } from 'node:timers';
import type { FormatterPlugin } from '@cucumber/cucumber/api';
import { fromCucumber } from '../src/cucumber-packages.js';

const REPORT_BATCH = 64 * 1024;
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
      const end = await plugin.formatter({
        ...context,
        write(piece) {
          batch.add(piece);
          if (batch.length >= REPORT_BATCH) batch.flush();
        },
      });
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
        if (batch.length === 0) setTimeout(() => batch.flush(), PROGRESS_DELAY).unref();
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

class Batch {
  #text = '';

  constructor(private readonly write: (piece: string | Uint8Array) => void) {}

  get length(): number {
    return this.#text.length;
  }

  add(piece: string | Uint8Array): void {
    if (typeof piece === 'string') {
      this.#text += piece;
      return;
    }
    this.flush();
    this.write(piece);
  }

  flush(): void {
    if (this.#text) this.write(this.#text);
    this.#text = '';
  }
}

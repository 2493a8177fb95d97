import { mask } from './secrets.js';

/** For what the user should know, and which fails nothing. */
export function printWarning(message: string): void {
  process.stderr.write(`Warning: ${mask(message)}\n`);
}

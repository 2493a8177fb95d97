import { describe } from 'node:test';
import { QUICK, testEnding } from './endings.js';

describe('the exit code, runCucumber, the messages, the report and merge agree', () => {
  for (const name of QUICK) testEnding(name, 'serial');
});

import { describe } from 'node:test';
import { ENDINGS, QUICK, testEnding } from './endings.js';

describe('the exit code, runCucumber, the messages, the report and merge agree', () => {
  for (const name of Object.keys(ENDINGS)) {
    if (!QUICK.includes(name)) testEnding(name, 'serial');
    testEnding(name, 'parallel');
  }
});

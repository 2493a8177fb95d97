import { it } from 'node:test';
import { repository, run } from '../helpers/project.js';
import { exits } from '../helpers/results.js';

it('a wrong claim field or parameter name is a compile error', async () => {
  exits(await run(['node_modules/typescript/bin/tsc', '-p', 'test/types'], { cwd: repository }), 0);
});

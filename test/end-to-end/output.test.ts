import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { describe, it } from 'node:test';
import { runInNewContext } from 'node:vm';
import { oldNode } from '../support/project.js';
import { exits, says } from '../support/results.js';
import { actor, toDos } from '../support/to-dos.js';

const SCENARIOS = 60;
const ACTS = 5;
const CODE = `import { existsSync } from 'node:fs';
${actor('I note {string}', 'act.log(params.text.repeat(200));', { params: 'text: z.string()' })}
${actor('I wait for the reader', "while (!existsSync('seen')) await sleep(10);", { options: '{ timeout: 60000 }' })}
let writes = 0;
const write = process.stdout.write.bind(process.stdout);
process.stdout.write = (...args) => { writes++; return write(...args); };
process.on('exit', () => console.error('WRITES ' + writes));`;

describe('output that is written in batches', () => {
  const notes = Object.fromEntries(
    Array.from({ length: SCENARIOS }, (_, number) => [`Note ${number}`, Array(ACTS).fill('When I note "é🥒"')]),
  );
  const noting = toDos(CODE, notes);

  it('gives the report every message, whole and in order', async () => {
    exits(await noting.cucumber(['-f', 'message:all.ndjson']), 0);
    const report = noting.read('reports/cucumber.html');
    const inReport = runInNewContext(/CUCUMBER_MESSAGES = (\[.*\]);/s.exec(report.split('</script>')[0])[1]);
    assert.deepEqual(
      [...inReport].map((message) => JSON.stringify(message)),
      noting.read('all.ndjson').trimEnd().split('\n'),
    );
    assert.match(report, /<\/html>\s*$/);
  });

  it('prints every dot and then the summary, in fewer writes than there are acts', async () => {
    const ran = await noting.cucumber();
    // Each scenario has two hooks. cucumber-js 13 also prints a dot for each of the run's two.
    const dots = SCENARIOS * (ACTS + 2) + (oldNode ? 0 : 2);
    assert.match(ran.stdout, new RegExp(`^\\.{${dots}}\\n[^]*${SCENARIOS} scenarios`));
    if (!oldNode) assert.ok(Number(/WRITES (\d+)/.exec(ran.output)[1]) < SCENARIOS * ACTS, ran.output);
  });

  it('shows the dots so far while an act waits', async () => {
    const waiting = toDos(CODE, { waits: ['When I note "a"', 'And I note "b"', 'And I wait for the reader'] });
    exits(await waiting.cucumber([], { when: { '...': () => waiting.write({ seen: '' }) } }), 0);
  });

  it('fails the run if the disk is full', { skip: !existsSync('/dev/full') && 'needs /dev/full' }, async () => {
    const ran = await noting.cucumber(['-f', 'html:/dev/full']);
    assert.notEqual(ran.code, 0);
    says(ran.output, 'ENOSPC');
  });
});

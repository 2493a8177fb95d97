import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { openPage } from '../helpers/browser.js';
import { needsBrowser } from '../helpers/needs.js';
import { exampleProject } from '../helpers/project.js';
import { exits, omits, says } from '../helpers/results.js';
import { actor, feature, toDos } from '../helpers/to-dos.js';

const MARKUP = "</script><img src=x onerror='window.injected=1'>";

async function staysText(page) {
  says(await page.innerText('body'), MARKUP);
  assert.deepEqual(await page.evaluate(() => [window.injected, document.querySelectorAll('img[src=x]').length]), [
    undefined,
    0,
  ]);
}

describe('in a real browser', needsBrowser(), () => {
  it('a failure shows its line, its inner line, the difference and the evidence, with no click', async () => {
    const example = exampleProject({
      'cucumber.cjs':
        "module.exports = { bug: require('cucumber-claims/preset').preset({ import: ['example/acceptance/**/*.ts', 'example/profiles/{default,bug}.ts'] }) };",
      'features/moving.feature': feature({
        '@segment I put off "<name>"': [
          'When I move "<name>" to Someday',
          'And I rename the to-do "<name>" to "Later: <name>"',
        ],
        'Putting something off': [
          'Given I add the to-do "Pay rent" due on 31 March 2026',
          'When I put off "Pay rent"',
          'Then there is 1 to-do',
        ],
      }),
    });
    exits(await example.cucumber(['-p', 'bug', 'features/moving.feature']), 1);
    const look = async (page) => {
      const text = await page.innerText('body');
      says(
        text,
        /And I rename the to-do "Pay rent" to "Later: Pay rent" +features\/moving.feature:5/,
        'called by: When I put off "Pay rent"',
        'differs in due',
      );
      says(text, '+ to-do "Pay rent" ("Ann")', 'HTTP exchanges:', '→ PUT /to-dos/', 'authorization: ***', 'Log lines:');
      assert.equal(text.split('differs in due').length, 2);
      omits(text, 'example-password');
    };
    await openPage(join(example.folder, 'reports/cucumber.html'), look, 'failure-with-evidence.png');
  });

  it('a run that failed outside any scenario does not look green', async () => {
    const late = toDos('', { fine: ['When I pay in 1'] }, { 'features/x.feature.txt': '' });
    await late.cucumber();
    await openPage(
      join(late.folder, 'reports/cucumber.html'),
      async (page) => says(await page.innerText('body'), 'x.feature.txt'),
      'failed-run.png',
    );
  });

  it('names and values stay text, in the report and on the phrases page', async () => {
    const code = actor(`I slip ${MARKUP.replace('/', '\\/')} {string}`, 'app.rows = [];', {
      params: `how: z.enum([${JSON.stringify(MARKUP)}])`,
    });
    const marked = toDos(code, {
      [MARKUP]: [`Given I add the to-do "${MARKUP}"`, `When I slip ${MARKUP} "${MARKUP}"`],
    });
    exits(await marked.cucumber(), 1, 'missing from the system');
    await openPage(join(marked.folder, 'reports/cucumber.html'), staysText);
    exits(await marked.cli(['phrases', '--html']), 0);
    await openPage(join(marked.folder, 'reports/phrases.html'), staysText);
  });

  it('the phrases page can be searched, and gives a line to copy', async () => {
    const example = exampleProject();
    exits(await example.cli(['phrases', '-p', 'memory', '--html', 'out/page.html']), 0);
    const search = async (page) => {
      const shown = () => page.locator('article:visible h3').allInnerTexts();
      await page.fill('input', 'UNDER way');
      assert.deepEqual(await shown(), ['"<project>" is under way']);
      await page.locator('button:visible').click();
      await page.waitForSelector('button.done');
      assert.equal(await page.evaluate(() => navigator.clipboard.readText()), 'Given "Garden" is under way');
      await page.fill('input', 'zzz');
      says(await page.innerText('body'), 'No phrase matches');
      await page.fill('input', 'due on');
      assert.ok((await shown()).includes('I make {string} due on {}'));
    };
    await openPage(join(example.folder, 'out/page.html'), search, 'phrases.png');
  });
});

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { describe, it } from 'node:test';
import { keepTrying } from '../../../src/resources/retry.js';
import { chromium, needsBrowser } from '../../helpers/needs.js';
import { exits, omits, says } from '../../helpers/results.js';
import { actor, toDos } from '../../helpers/to-dos.js';

const PAGE = `<h1>Hello, NAME</h1><form><input name="name" aria-label="Name"><button>Sign in</button></form>
  <button onclick="console.error('lost postgres://app:hidden-one@db'); fetch('/missing?token=hidden-two'); fetch('/drop'); null.boom">Break</button>`;

const code = (
  launch,
) => `import { browser, Pages } from 'cucumber-claims/browser'; import { http } from 'cucumber-claims/http';
  import { setDefaultTimeout } from '@cucumber/cucumber';
  setDefaultTimeout(60_000);
  const api = http({ handler: () => (request, response) => {
    const url = new URL(request.url, api.url);
    if (url.pathname === '/drop') return response.destroy();
    const name = url.searchParams.get('name') ?? request.headers.cookie?.slice(5) ?? 'stranger';
    response.writeHead(url.pathname === '/missing' ? 404 : 200, { 'content-type': 'text/html', 'set-cookie': 'name=' + name });
    response.end(${JSON.stringify(PAGE)}.replace('NAME', name));
  } });
  system({ resources: [browser({ baseUrl: api, launch: ${launch}, context: { viewport: { width: 400, height: 200 } } }), api] });
  let steps = 0;
  const step = (decorator, act) => {
    @decorator class Step {
      static name = 'Step' + ++steps;
      static params = z.object({ user: z.string(), text: z.string().optional() });
      constructor(private pages: Pages) {}
      async act({ params }) { await act(await this.pages.as(params.user), params); }
    }
  };
  step(When('{word} signs in'), async (page, { user }) => {
    await page.goto('/'); await page.getByLabel('Name').fill(user); await page.getByText('Sign in').click(); await page.getByText(user).waitFor();
  });
  step(When('{word} is greeted as {word}'), async (page, { text }) => {
    await page.goto('/'); expect(await page.locator('h1').textContent()).toBe('Hello, ' + text);
  });
  step(When('{word} breaks it'), async (page) => {
    await Promise.all([page.waitForResponse(/missing/), page.waitForEvent('requestfailed'), page.getByText('Break').click()]);
    throw new Error('It broke');
  });
  step(When('{word} clicks what is not there', { timeout: 5000 }), (page) => page.getByText('Absent').click());
  step(When('{word} closes the browser'), async (page) => { await page.context().browser().close(); await page.goto('/'); });
  ${actor('I wait', 'console.log("WAITING"); await sleep(60_000);', { options: '{ timeout: -1 }' })}`;

describe('in Chromium', needsBrowser(), () => {
  const mark = `--mark-of-test-${process.pid}`;
  const launch = JSON.stringify({ executablePath: chromium, args: [mark] });
  const leftNothing = () =>
    keepTrying(20_000, undefined, async () =>
      omits(execFileSync('ps', ['-A', '-ww', '-o', 'args'], { encoding: 'utf8' }), mark),
    );

  it('keeps users and scenarios apart, and shows what each user saw when a step fails', async () => {
    const site = toDos(code(launch), {
      two: ['Given Ann signs in', 'And Bo signs in', 'When Ann is greeted as Ann', 'And Bo is greeted as Bo'],
      fresh: ['When Ann is greeted as stranger'],
      broken: ['Given Ann signs in', 'And Bo signs in', 'When Ann breaks it'],
      absent: ['Given Ann signs in', 'When Ann clicks what is not there'],
      closed: ['When Ann closes the browser'],
      reopened: ['When Ann is greeted as stranger'],
    });
    const ran = await site.cucumber();
    for (const name of ['two', 'fresh', 'reopened']) ran.passed(name);
    assert.equal(ran.scenario('two').notes, '');
    ran.failed('broken', 'Ann breaks it', 'It broke');
    ran.failed('absent', 'Ann clicks what is not there', "waiting for getByText('Absent')");
    ran.failed('closed', 'Ann closes the browser', 'has been closed');

    const { notes } = ran.scenario('broken').steps[2];
    says(
      notes.join('\n'),
      'Ann: console.error: lost postgres://app:***@db',
      /Ann: GET \S+missing\?token=\*\*\* answered 404/,
      /Ann: GET \S+drop failed/,
      /Ann: uncaught: TypeError.*boom/,
      /What Ann saw, at \S+name=Ann\n\S+\nWhat Bo saw/,
    );
    const pictures = notes.filter((note) => note.startsWith('iVBOR'));
    assert.deepEqual(
      [...new Set(pictures)].map((png) => Buffer.from(png, 'base64').readUInt32BE(16)),
      [400, 400],
    );
    const report = site.read('reports/cucumber.html');
    says(report, 'image/png', pictures[0].slice(0, 40));
    omits(ran.output + report, /hidden-(one|two)/);
    await leftNothing();
  });

  for (const signal of ['SIGINT', 'SIGKILL']) {
    it(`leaves no browser after ${signal}`, async () => {
      const site = toDos(code(launch), { waits: ['Given Ann signs in', 'When I wait'] });
      const ran = await site.cucumber([], {
        env: { TMPDIR: site.folder },
        when: { WAITING: (child) => child.kill(signal) },
      });
      exits(ran, signal === 'SIGINT' ? 130 : signal, 'WAITING');
      await leftNothing();
    });
  }
});

it('says how to install a missing browser, with the command of the package that the project has', async () => {
  const scenarios = { one: ['When Ann signs in'] };
  const env = { PLAYWRIGHT_BROWSERS_PATH: '/nonexistent' };
  exits(
    await toDos(code('{}'), scenarios).cucumber([], { env }),
    1,
    'is not installed',
    'npx playwright-core install chromium',
  );

  const other = toDos(code('{}'), scenarios, {}, { without: ['playwright-core'] });
  exits(await other.cucumber([], { env }), 1, 'It needs Playwright', 'npm install --save-dev playwright-core');
  other.write({
    'node_modules/@playwright/test/index.js': `module.exports = require(${JSON.stringify(createRequire(import.meta.url).resolve('playwright-core'))});`,
  });
  exits(await other.cucumber([], { env }), 1, 'npx playwright install chromium');
});

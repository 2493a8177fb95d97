import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium as driver } from 'playwright-core';
import { chromium } from './needs.js';
import { repository } from './project.js';

/** Opens a file in a real browser. It must raise no error, and fetch nothing. */
export async function openPage(path, use, screenshot) {
  const browser = await driver.launch({ executablePath: chromium });
  try {
    const context = await browser.newContext({
      viewport: { width: 1180, height: 800 },
      offline: true,
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    const page = await context.newPage();
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on(
      'request',
      (request) => /^(data|blob):/.test(request.url()) || request.isNavigationRequest() || problems.push(request.url()),
    );
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector('h1, h2, h3');
    await use(page);
    if (screenshot)
      await page.screenshot({ path: join(repository, 'reports/screenshots', screenshot), fullPage: true });
    assert.deepEqual(problems, []);
  } finally {
    await browser.close();
  }
}

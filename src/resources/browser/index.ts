export { type BrowserOptions, browser } from './browser.js';
export { Pages } from './pages.js';

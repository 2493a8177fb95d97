import type { Page } from 'playwright-core';

/** Injected into actors and observers. */
export abstract class Pages {
  /** That user's page, in a browser context of their own, which lasts until the case ends. */
  abstract as(user: string): Promise<Page>;
}

import type { BetterAuthOptions } from 'better-auth';
import { organization } from 'better-auth/plugins';
import type pg from 'pg';

export const SITE = 'http://localhost:3000';

/** The application is better-auth as published, with these options. */
export function optionsFor(database: pg.Pool): BetterAuthOptions {
  return {
    database,
    baseURL: SITE,
    secret: 'only-for-the-example-0123456789-abcdefghijklmnopqrstuvwxyz',
    plugins: [organization()],
    emailAndPassword: {
      enabled: true,
      // A real hash takes 90 ms on purpose. Never do this outside a test.
      password: { hash: async (password) => password, verify: async ({ hash, password }) => hash === password },
    },
    // No mail is sent, and only a verified address may list its invitations.
    databaseHooks: { user: { create: { before: async (user) => ({ data: { ...user, emailVerified: true } }) } } },
    rateLimit: { enabled: false },
    telemetry: { enabled: false },
    logger: { disabled: true },
  };
}

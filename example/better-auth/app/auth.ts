import { betterAuth } from 'better-auth';
import pg from 'pg';
import { optionsFor } from './options.js';

export const auth = betterAuth(optionsFor(new pg.Pool({ connectionString: process.env.DATABASE_URL })));

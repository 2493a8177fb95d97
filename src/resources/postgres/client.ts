import type { Client, CustomTypesConfig } from 'pg';

/** Leaves every value as Postgres wrote it, whatever parsers the application has given `pg`. */
export const AS_TEXT = { getTypeParser: () => (text: string) => text } as CustomTypesConfig;

export async function connect(url: string): Promise<Client> {
  const { default: pg } = await import('pg');
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: 10_000,
    application_name: 'cucumber-claims',
  });
  // A lost connection also fails the next query, which is where it gets reported.
  client.on('error', () => undefined);
  await client.connect();
  return client;
}

export async function withClient<T>(url: string, work: (client: Client) => Promise<T>): Promise<T> {
  const client = await connect(url);
  try {
    return await work(client);
  } finally {
    await client.end();
  }
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

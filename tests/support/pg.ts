import pg from 'pg';
import { serverUrls, uniqueName } from './servers.js';

async function administer(sql: string): Promise<void> {
  const client = new pg.Client(serverUrls.pg);
  await client.connect();
  try {
    await client.query(sql);
  } finally {
    await client.end();
  }
}

/** A fresh schema, and a URL that selects it. */
export async function createPgDatabase(): Promise<{ url: string; drop(): Promise<void> }> {
  const schema = uniqueName();
  await administer(`create schema ${schema}`);
  const url = new URL(serverUrls.pg);
  url.searchParams.set('currentSchema', schema);
  return { url: url.href, drop: () => administer(`drop schema ${schema} cascade`) };
}

import { createConnection } from 'mysql2/promise';
import { serverUrls, uniqueName } from './servers.js';

async function onServer(sql: string): Promise<void> {
  const connection = await createConnection({ uri: serverUrls.mysql, disableEval: true });
  try {
    await connection.query(sql);
  } finally {
    await connection.end();
  }
}

/** An empty database on the test server. */
export async function createMysqlDatabase(): Promise<{ url: string; drop(): Promise<void> }> {
  const name = uniqueName();
  await onServer(`create database ${name} character set utf8mb4`);
  return {
    url: Object.assign(new URL(serverUrls.mysql), { pathname: `/${name}` }).href,
    drop: () => onServer(`drop database if exists ${name}`),
  };
}

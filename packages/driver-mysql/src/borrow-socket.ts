import { ConfigurationError, ConnectionError } from '@tybatis/core';
import type { Client } from './client.js';
import { checkClient, takeOver } from './internals.js';
import { Socket } from './socket.js';
import { killQuery } from './socket-opener.js';

interface CallbackPool {
  getConnection(callback: (error: Error | null, connection: unknown) => void): void;
}

/** A pool from `mysql2` or `mysql2/promise`. */
export type MysqlPool = CallbackPool | { readonly pool: CallbackPool };

const LOGIN_OPTIONS = [
  'host',
  'port',
  'socketPath',
  'localAddress',
  'user',
  'password',
  'password2',
  'password3',
  'passwordSha1',
  'ssl',
  'authPlugins',
  'enableCleartextPlugin',
  'allowPublicKeyRetrieval',
  'serverPublicKey',
];

export function checkPool(given: unknown): CallbackPool {
  const pool = ((given as { pool?: unknown } | null)?.pool ?? given) as Partial<CallbackPool> | null;
  if (typeof pool?.getConnection === 'function') return pool as CallbackPool;
  throw new ConfigurationError("The data source's pool must be a pool from mysql2 or mysql2/promise.");
}

/** A connection of the user's pool, which reads values in our way until it is given back. */
export async function borrowSocket(pool: CallbackPool): Promise<Socket> {
  const client = await new Promise<Client & { release(): void }>((resolve, reject) => {
    pool.getConnection((cause, connection) => {
      if (cause) reject(new ConnectionError(`Your pool gave no connection: ${cause.message}`, { cause }));
      else resolve(connection as Client & { release(): void });
    });
  });
  try {
    checkClient(client);
  } catch (error) {
    client.release();
    throw error;
  }
  const { config, restore } = takeOver(client);
  const login = Object.fromEntries(LOGIN_OPTIONS.map((name) => [name, config[name]]));
  if (typeof config.stream === 'function') login.stream = config.stream;

  return new Socket(client, {
    connectTimeout: Number(config.connectTimeout),
    cancel: (identity) => killQuery(login, false, identity),
    giveBack() {
      restore();
      client.release();
    },
  });
}

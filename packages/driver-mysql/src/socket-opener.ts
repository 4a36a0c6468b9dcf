import { ConnectionError, type ServerAddress } from '@tybatis/core';
import mysql from 'mysql2';
import { type Client, type ClientError, READ_OPTIONS } from './client.js';
import type { MysqlOptions } from './mysql-options.js';
import { Socket } from './socket.js';

type ClientOptions = Record<string, unknown>;

const KILL_TIMEOUT_MS = 3000;

function connect(options: ClientOptions): Promise<Client> {
  return new Promise<Client>((resolve, reject) => {
    const client = mysql.createConnection({
      ...options,
      ...READ_OPTIONS,
      flags: ['-LOCAL_FILES'],
    }) as unknown as Client;
    // mysql2 gives TLS no host name for an IP address, and Node would then check the certificate against localhost.
    Object.assign(client.stream, { _host: options.host });
    client.once('connect', () => resolve(client));
    client.on('error', (error) => {
      client.stream.destroy();
      reject(error);
    });
  }).catch((cause: ClientError) => {
    const place = options.socketPath ?? `${options.host}:${options.port}`;
    const code = cause.code === undefined ? undefined : String(cause.code);
    throw new ConnectionError(`Could not connect to ${place}: ${cause.message || code}`, { cause, code });
  });
}

/** Stops a connection's statement, from another that lives only for this. */
export async function killQuery(options: ClientOptions, threadId: number): Promise<void> {
  const socket = new Socket(await connect({ ...options, database: undefined, connectTimeout: KILL_TIMEOUT_MS }));
  try {
    await socket.within(KILL_TIMEOUT_MS, socket.query(`kill query ${threadId}`));
  } finally {
    void socket.close();
  }
}

export function socketOpener(address: ServerAddress, settings: MysqlOptions): () => Promise<Socket> {
  const { host, port, user, password, database } = address;
  const { socketPath, connectTimeout, allowPublicKeyRetrieval, tls } = settings;
  const plain = { host, port, user, password, database, socketPath, connectTimeout, allowPublicKeyRetrieval };
  const common = { ...plain, charset: 'UTF8MB4_GENERAL_CI', enableKeepAlive: true, keepAliveInitialDelay: 30_000 };

  async function open(options: ClientOptions): Promise<Socket> {
    const client = await connect(options);
    return new Socket(client, { connectTimeout, cancel: () => killQuery(options, client.threadId) });
  }

  if (!tls) return () => open(common);
  return () =>
    open({ ...common, ssl: tls.ssl }).catch((error: ConnectionError) => {
      if (tls.isOptional && error.code === 'HANDSHAKE_NO_SSL_SUPPORT') return open(common);
      throw error;
    });
}

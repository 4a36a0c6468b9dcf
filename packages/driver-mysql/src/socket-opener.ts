import { ConnectionError, type ServerAddress } from '@tybatis/core';
import mysql from 'mysql2';
import { type Client, type ClientError, readOptions } from './client.js';
import { checkClient, cut, hasBegunTls, tuneTls } from './internals.js';
import type { MysqlOptions } from './mysql-options.js';
import { type Identity, SERVER_NAME, Socket } from './socket.js';

type ClientOptions = Record<string, unknown>;

const KILL_TIMEOUT_MS = 3000;
const KILL_TRIES = 3;

/** A connection that failed for want of TLS: the server offers `none`, or the handshake is `broken`. */
type TlsFailure = 'none' | 'broken';

const tlsFailures = new WeakMap<Error, TlsFailure>();

function connect(options: ClientOptions, isTlsOptional: boolean): Promise<Client> {
  let isBroken = false;
  return new Promise<Client>((resolve, reject) => {
    const client = mysql.createConnection({ ...options, ...readOptions() }) as unknown as Client;
    tuneTls(client, options.host, isTlsOptional);
    client.once('connect', () => resolve(client));
    client.on('error', (error: ClientError) => {
      // An error with an SQL state is the server's answer, so TLS has worked.
      isBroken ||= hasBegunTls(client) && error.sqlState === undefined;
      cut(client);
      reject(error);
    });
  }).catch((cause: ClientError) => {
    const place = options.socketPath ?? `${options.host}:${options.port}`;
    const code = cause.code === undefined ? undefined : String(cause.code);
    const error = new ConnectionError(`Could not connect to ${place}: ${cause.message || code}`, { cause, code });
    if (code === 'HANDSHAKE_NO_SSL_SUPPORT') tlsFailures.set(error, 'none');
    else if (isBroken || code === 'HANDSHAKE_SSL_ERROR') tlsFailures.set(error, 'broken');
    throw error;
  });
}

/** Stops a connection's statement, from another that lives only for this. */
export async function killQuery(options: ClientOptions, isTlsOptional: boolean, target: Identity): Promise<void> {
  const login = { ...options, database: undefined, connectTimeout: KILL_TIMEOUT_MS };
  for (let tries = 0; tries < KILL_TRIES; tries++) {
    const socket = new Socket(await connect(login, isTlsOptional));
    try {
      // A load balancer may lead to another server, where the id is someone else's.
      const [server] = await socket.within(KILL_TIMEOUT_MS, socket.row(`select ${SERVER_NAME}`));
      if (String(server) !== target.server) continue;
      await socket.within(KILL_TIMEOUT_MS, socket.query(`kill query ${target.id}`));
      return;
    } finally {
      void socket.close();
    }
  }
  throw new ConnectionError('The statement cannot be stopped, as new connections reach another server.');
}

export function socketOpener(address: ServerAddress, settings: MysqlOptions): () => Promise<Socket> {
  const { host, port, user, password, database } = address;
  const { socketPath, connectTimeout, allowPublicKeyRetrieval, tls } = settings;
  const flags = ['-LOCAL_FILES', ...(settings.ignoreSpace ? [] : ['-IGNORE_SPACE'])];
  const plain = { host, port, user, password, database, socketPath, connectTimeout, allowPublicKeyRetrieval, flags };
  const common = { ...plain, charset: 'UTF8MB4_GENERAL_CI', enableKeepAlive: true, keepAliveInitialDelay: 30_000 };

  async function open(options: ClientOptions): Promise<Socket> {
    const isTlsOptional = tls?.isOptional === true;
    const client = await connect(options, isTlsOptional);
    try {
      checkClient(client);
    } catch (error) {
      cut(client);
      throw error;
    }
    return new Socket(client, { connectTimeout, cancel: (identity) => killQuery(options, isTlsOptional, identity) });
  }

  if (!tls) return () => open(common);
  return () =>
    open({ ...common, ssl: tls.ssl }).catch((error: ConnectionError) => {
      const failure = tlsFailures.get(error);
      if (failure === 'none' ? tls.isOptional : failure === 'broken' && tls.isUnasked) return open(common);
      throw error;
    });
}

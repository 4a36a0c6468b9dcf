import { ConnectionError } from '@tybatis/core';
import pg from 'pg';
import { connectBound, destroy } from './internals/client-parts.js';
import { useZone } from './server-zone.js';
import type { Settings } from './settings.js';
import type { TlsChoice } from './tls-choices.js';
import { Wire } from './wire.js';

/** A client that is ours until `end`. */
export interface Link {
  readonly wire: Wire;
  /** Whether named statements last from one transaction to the next. */
  readonly mayName: boolean;
  /** Whether each transaction may get another backend, as behind PgBouncer. */
  readonly isShared: boolean;
  /** The zone to work in, unless the user's `options` name one. */
  readonly zone: string | undefined;
  end(isSound: boolean): Promise<void>;
}

const GOODBYE_MS = 500;
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH|ETIMEDOUT|ENOENT)$/;

export function cannotConnect(where: string, cause: unknown): ConnectionError {
  const { message, code } = cause as NodeJS.ErrnoException;
  return new ConnectionError(`Cannot connect to ${where}: ${message || code}`, { cause, code });
}

async function end(client: pg.Client, isSound: boolean): Promise<void> {
  const timer = setTimeout(() => destroy(client), isSound ? GOODBYE_MS : 0);
  await client.end();
  clearTimeout(timer);
}

async function open(
  settings: Settings,
  zone: string | undefined,
  ssl: TlsChoice,
  sendsSchema: boolean,
  deadline: number,
): Promise<Link> {
  const { host, port, database, user, password, schema } = settings;
  // Set at startup, the path is what RESET and DISCARD ALL go back to.
  const path = schema && sendsSchema && `-c search_path=${schema.replace(/[\\\s]/g, '\\$&')}`;
  const client = new pg.Client({
    host,
    port,
    database,
    user,
    password,
    ssl: ssl && { ...ssl },
    options: [settings.options, path].filter(Boolean).join(' '),
    application_name: settings.applicationName,
    enableChannelBinding: settings.bindsChannel,
    keepAlive: true,
    keepAliveInitialDelayMillis: 60_000,
  });
  client.on('error', () => {});
  let timer: NodeJS.Timeout | undefined;
  const tooLate = new Promise<never>((_, reject) => {
    const message = `no answer in ${settings.connectTimeout} ms (connectTimeout).`;
    const giveUp = (): void => reject(Object.assign(new Error(message), { code: 'ETIMEDOUT' }));
    if (settings.connectTimeout) timer = setTimeout(giveUp, Math.max(1, deadline - Date.now()));
  });
  const start = async (): Promise<Link> => {
    await (settings.bindsChannel ? connectBound(client) : client.connect());
    const wire = new Wire(client, true);
    const isShared = (await wire.greet()) || !sendsSchema;
    await useZone(wire, zone);
    if (isShared && schema) wire.scopeTo(schema);
    return { wire, isShared, zone, mayName: settings.mayName && !isShared, end: (isSound) => end(client, isSound) };
  };
  try {
    return await Promise.race([start(), tooLate]);
  } catch (error) {
    destroy(client);
    const isRefusedByPooler = /unsupported startup parameter/.test((error as Error).message);
    if (path && isRefusedByPooler) return open(settings, zone, ssl, false, deadline);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

export async function connect(settings: Settings, zone: string): Promise<Link> {
  const isZoneChosen = /\btimezone=/i.test(settings.options ?? '');
  const deadline = Date.now() + settings.connectTimeout;
  let failure: unknown;
  for (const tls of settings.tls) {
    try {
      return await open(settings, isZoneChosen ? undefined : zone, tls, true, deadline);
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      // That the other way is not on offer says less than the first failure.
      if (!failure || !/does not support SSL|SSL required/.test(message)) failure = error;
      if (UNREACHABLE.test(code) || code === '28P01' || code === '3D000') break;
    }
  }
  throw cannotConnect(`PostgreSQL at ${settings.host}:${settings.port}`, failure);
}

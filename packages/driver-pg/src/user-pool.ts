import { ConfigurationError } from '@tybatis/core';
import pg from 'pg';
import { cannotConnect, type Link } from './connect.js';
import { useZone } from './server-zone.js';
import { Wire } from './wire.js';

/** What the `pool` option needs of a `pg.Pool`. */
export interface PgPool {
  connect(): Promise<{ release(destroy?: boolean): void }>;
}

const RESTORE_MS = 1000;
const known = new WeakMap<object, { wire: Wire; isShared: boolean }>();

export function checkPool(pool: unknown): PgPool {
  if (typeof (pool as PgPool | null)?.connect === 'function' && !(pool instanceof pg.Client)) return pool as PgPool;
  throw new ConfigurationError("The data source's pool must be a pg.Pool.");
}

/** Borrows a client, which goes back as it came: with its own DateStyle and TimeZone, and no statement of ours. */
export async function borrow(pool: PgPool, zone: string): Promise<Link> {
  const client = (await pool.connect().catch((error: unknown) => {
    throw cannotConnect('PostgreSQL through your pool', error);
  })) as pg.PoolClient & pg.Client;
  if ('native' in client || (client as { pipeline?: boolean }).pipeline) {
    client.release();
    throw new ConfigurationError('The pool must lend JavaScript clients of pg, without `pipeline`.');
  }
  const ignore = (): void => {};
  client.on('error', ignore);

  const fail = (error: unknown): never => {
    client.release(true);
    throw error instanceof ConfigurationError ? error : cannotConnect('PostgreSQL through your pool', error);
  };
  const meet = async (): Promise<{ wire: Wire; isShared: boolean }> => {
    const wire = new Wire(client);
    return { wire, isShared: await wire.greet() };
  };
  const met = known.get(client);
  // Through pg's public API, nothing tells of what the pool's other users have set.
  if (met && !met.wire.isDirect) await met.wire.greet().catch(fail);
  const state = met ?? (await meet().catch(fail));
  known.set(client, state);
  const { wire } = state;
  const { dateStyle, timeZone } = wire;
  await useZone(wire, zone).catch(fail);

  async function end(isSound: boolean): Promise<void> {
    if (isSound && (wire.dateStyle !== dateStyle || wire.timeZone !== timeZone)) {
      const timer = setTimeout(() => wire.cut(), RESTORE_MS);
      const restore = `set datestyle = ${pg.escapeLiteral(dateStyle)}; set timezone = ${pg.escapeLiteral(timeZone)}`;
      await wire.query(restore).catch(() => wire.cut());
      clearTimeout(timer);
    }
    const isBroken = !isSound || !wire.isAlive;
    // A broken client keeps the listener, as it may report its end more than once.
    if (isBroken) wire.cut();
    else client.off('error', ignore);
    client.release(isBroken);
  }
  return { ...state, mayName: false, zone, end };
}

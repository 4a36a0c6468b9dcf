import { ConfigurationError } from '@tybatis/core';
import pg from 'pg';
import { cannotConnect, type Link } from './connect.js';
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

/** Borrows a client, which goes back as it came: with its own DateStyle, and no statement of ours. */
export async function borrow(pool: PgPool): Promise<Link> {
  const client = (await pool.connect().catch((error: unknown) => {
    throw cannotConnect('PostgreSQL through your pool', error);
  })) as pg.PoolClient & pg.Client;
  if (!client.connection || (client as { pipeline?: boolean }).pipeline) {
    client.release();
    throw new ConfigurationError('The pool must lend JavaScript clients of pg, without `pipeline`.');
  }
  const ignore = (): void => {};
  client.on('error', ignore);

  let state = known.get(client);
  if (!state) {
    const wire = new Wire(client);
    const isShared = await wire.greet().catch((error: unknown) => {
      client.release(true);
      throw cannotConnect('PostgreSQL through your pool', error);
    });
    state = { wire, isShared };
    known.set(client, state);
  }
  const { wire } = state;
  const { dateStyle } = wire;

  async function end(isSound: boolean): Promise<void> {
    if (isSound && wire.dateStyle !== dateStyle) {
      const timer = setTimeout(() => wire.cut(), RESTORE_MS);
      await wire.query(`set datestyle = ${pg.escapeLiteral(dateStyle)}`).catch(() => wire.cut());
      clearTimeout(timer);
    }
    const isBroken = !isSound || !wire.isAlive;
    // A broken client keeps the listener, as it may report its end more than once.
    if (isBroken) wire.cut();
    else client.off('error', ignore);
    client.release(isBroken);
  }
  return { ...state, mayName: false, end };
}

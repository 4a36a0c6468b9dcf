import { randomUUID } from 'node:crypto';
import { sqlClassifier } from '@tybatis/sql';
import type { Connection } from '../driver/connection.js';
import type { DataSource, Dialect } from '../driver/driver.js';
import type { TimeZone } from '../driver/time-zone.js';
import { ConnectionError } from '../errors/database-errors.js';
import { type Awaitable, settle } from '../support/awaitable.js';
import { LentConnection } from './lent-connection.js';
import { Pool } from './pool.js';
import type { ServerAddress } from './server-address.js';
import type { ServerConnection } from './server-connection.js';
import type { ServerOptions } from './server-options.js';

/** How long a replica that could not be reached is left alone. */
const REPLICA_REST_MS = 5000;

export interface ServerDriver {
  readonly dialect: Dialect;
  readonly timeZone: TimeZone;
  readonly options: ServerOptions;
  /** Opens a connection or, with no address, borrows one from the user's pool. */
  connect(address: ServerAddress | undefined): Promise<ServerConnection>;
  /** Whatever else decides which tables a name means, such as a schema. */
  readonly scope?: string;
}

function idOf({ dialect, options: { address, id }, scope }: ServerDriver): string {
  if (id !== undefined) return id;
  if (!address) return `${dialect.name}:${randomUUID()}`;
  return `${dialect.name}://${address.user ?? ''}@${address.host}:${address.port}/${address.database ?? ''}${scope ? `#${scope}` : ''}`;
}

/** A data source with a pool for the primary, and one for each replica. */
export function pooledDataSource(driver: ServerDriver): DataSource {
  const { dialect, timeZone, options } = driver;
  const poolFor = (address: ServerAddress | undefined): Pool => new Pool(() => driver.connect(address), options.pool);
  const primary = poolFor(options.address);
  const replicas = options.replicas.map((address) => ({ pool: poolFor(address), restsUntil: 0 }));
  const language = { syntax: dialect.syntax, effectsOf: sqlClassifier(dialect.syntax) };
  let turn = 0;

  function acquireReplica(statementId: string, signal?: AbortSignal): Awaitable<Connection | undefined> {
    const available = replicas.filter(({ restsUntil }) => restsUntil <= Date.now());
    const replica = available[turn++ % available.length];
    if (!replica) return undefined;
    return settle<Connection, Connection | undefined>(
      () => LentConnection.acquire(replica.pool, language, statementId, signal),
      (connection) => connection,
      (error) => {
        if (!(error instanceof ConnectionError)) throw error;
        replica.restsUntil = Date.now() + REPLICA_REST_MS;
        return undefined;
      },
    );
  }

  return {
    dialect,
    timeZone,
    id: idOf(driver),
    timeToWait: options.pool.timeToWait,
    acquire: (statementId, signal) => LentConnection.acquire(primary, language, statementId, signal),
    acquireReplica: replicas.length > 0 ? acquireReplica : undefined,
    poolStatus: () => primary.status,
    async close() {
      await Promise.all([primary, ...replicas.map(({ pool }) => pool)].map((pool) => pool.close()));
    },
  };
}

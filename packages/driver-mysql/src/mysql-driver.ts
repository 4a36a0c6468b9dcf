import { type Driver, pooledDataSource, readServerOptions, TimeZone } from '@tybatis/core';
import { mysqlSyntax } from '@tybatis/sql';
import { borrowSocket, checkPool } from './borrow-socket.js';
import { PROPERTIES, readMysqlOptions } from './mysql-options.js';
import { socketOpener } from './socket-opener.js';
import { startConnection } from './start-connection.js';

const dialect = {
  name: 'MySQL',
  syntax: mysqlSyntax,
  maxParameters: 65_535,
  mayKeepUndoneWrites: true,
  pipelines: true,
};

/** A quarter of what a server allows all its clients together by default. */
const PREPARED_PER_POOL = 4096;

export const mysqlDriver: Driver = {
  dialect,
  createDataSource(given) {
    const options = readServerOptions(given, {
      schemes: ['mysql', 'mariadb'],
      defaultPort: 3306,
      properties: PROPERTIES,
    });
    const { serverTimezone, zeroDates, upsertCount, socketPath } = readMysqlOptions(given, options.address);
    const timeZone = new TimeZone(given.timeZone ?? serverTimezone);
    const pool = options.address ? undefined : checkPool(given.pool);
    const addresses = options.address ? [options.address, ...options.replicas] : options.replicas;
    const openers = new Map(
      addresses.map((address) => {
        const properties = address === options.address ? given : { ...given, socketPath: undefined };
        return [address, socketOpener(address, readMysqlOptions(properties, address))];
      }),
    );
    const maxPrepared = Math.max(16, Math.min(256, Math.floor(PREPARED_PER_POOL / options.pool.maxActive)));

    return pooledDataSource({
      dialect,
      timeZone,
      options,
      scope: socketPath,
      async connect(address) {
        const open = address && openers.get(address);
        const socket = await (open ? open() : borrowSocket(pool as NonNullable<typeof pool>));
        return startConnection(socket, { timeZone, zeroDates, upsertCount, maxPrepared });
      },
    });
  },
};

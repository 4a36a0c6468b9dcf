import { createHash } from 'node:crypto';
import {
  ConfigurationError,
  type Driver,
  pooledDataSource,
  readServerOptions,
  type ServerAddress,
  type ServerConnection,
  TimeZone,
} from '@tybatis/core';
import { postgresSyntax } from '@tybatis/sql';
import { Catalog } from './catalog.js';
import { connect } from './connect.js';
import { PgConnection } from './pg-connection.js';
import { serverZone } from './server-zone.js';
import { readSettings, type Settings } from './settings.js';
import { PROPERTIES } from './url-parameters.js';
import { borrow, checkPool } from './user-pool.js';

/** What the URL's host and path leave out of a data source's id. */
function scopeOf({ host, port, schema, options }: Settings, address: ServerAddress): string {
  return [
    schema,
    (host !== address.host || port !== address.port) && `${host}:${port}`,
    options && createHash('sha256').update(options).digest('hex').slice(0, 16),
  ]
    .filter(Boolean)
    .join('#');
}

export const pgDriver: Driver = {
  dialect: { name: 'PostgreSQL', syntax: postgresSyntax, maxParameters: 65_535, pipelines: true, foldsNames: true },

  createDataSource(properties) {
    const options = readServerOptions(properties, {
      schemes: ['postgres', 'postgresql'],
      defaultPort: 5432,
      properties: PROPERTIES,
    });
    const timeZone = new TimeZone(properties.timeZone);
    const zone = serverZone(timeZone);
    const common = { dialect: pgDriver.dialect, timeZone, options };

    if (!options.address) {
      const pool = checkPool(properties.pool);
      const idle = PROPERTIES.find((name) => properties[name] !== undefined);
      if (idle && options.replicas.length === 0) {
        throw new ConfigurationError(`'${idle}' has no effect on a pool of your own. Set it on that pool.`);
      }
      const catalog = new Catalog(timeZone);
      const replicas = connectors(options.replicas);
      return pooledDataSource({
        ...common,
        connect: async (address) =>
          address ? replicas(address) : new PgConnection(await borrow(pool, zone), catalog, false),
      });
    }
    return pooledDataSource({
      ...common,
      connect: connectors([options.address, ...options.replicas]),
      scope: scopeOf(readSettings(options.address, properties), options.address),
    });

    /** Each server has its own catalog, as a logical replica numbers its types differently. */
    function connectors(addresses: readonly ServerAddress[]): (address?: ServerAddress) => Promise<ServerConnection> {
      const servers = addresses.map((address) => ({
        address,
        settings: readSettings(address, properties),
        catalog: new Catalog(timeZone),
      }));
      return async (address) => {
        const { settings, catalog } = servers.find((server) => server.address === address) as (typeof servers)[number];
        const isReadOnly = address !== options.address || /read_only=(on|t|y|1)/i.test(settings.options ?? '');
        return new PgConnection(await connect(settings, zone), catalog, isReadOnly);
      };
    }
  },
};

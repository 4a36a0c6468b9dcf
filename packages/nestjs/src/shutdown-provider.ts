import type { OnApplicationShutdown, Provider } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { ConfigurationError, type SqlSessionFactory } from '@tybatis/core';
import { DEFAULT_NAME, getFactoryToken } from './tokens.js';

/** Closes a data source's factory, after the HTTP server has closed and every other module's hooks have run. */
export function shutdownProvider(dataSource = DEFAULT_NAME): Provider {
  const token = `Shutdown of the data source '${dataSource}'`;
  return {
    provide: token,
    inject: [getFactoryToken(dataSource), ModulesContainer],
    useFactory(factory: SqlSessionFactory, modules: ModulesContainer): OnApplicationShutdown {
      const owners = [...modules.values()].filter((module) => module.hasProvider(token));
      if (owners.length > 1) {
        throw new ConfigurationError(`Two data sources are named '${dataSource}'. Give each its own 'name'.`);
      }
      // Nest stops the most distant module last. Global ones tie at MAX_VALUE, which would leave it to import order.
      for (const owner of owners) owner.distance = Number.POSITIVE_INFINITY;
      return { onApplicationShutdown: () => factory.close() };
    },
  };
}

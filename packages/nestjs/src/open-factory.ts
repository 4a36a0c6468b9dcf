import { Configuration, ConfigurationError, didYouMean, type MapperClass, type SqlSessionFactory } from '@tybatis/core';
import { type ScannedMappers, SqlSessionFactoryBuilder } from '@tybatis/xml';
import { nestLogger } from './nest-logger.js';
import type { DataSourceOptions } from './options.js';

const BUILD_OPTIONS = ['environment', 'properties', 'logger', 'configure', 'hotReload'];
const PROVIDER_OPTIONS = ['name', 'mappers', 'scan'];

/** A factory whose mappers have all been checked. It has opened no connection. */
export async function openFactory(
  options: DataSourceOptions,
  listed: readonly MapperClass[],
  scanned: ScannedMappers,
): Promise<SqlSessionFactory> {
  checkOptions(options ?? {});
  const { config, configure, logger = config instanceof Configuration ? undefined : nestLogger, ...others } = options;
  return new SqlSessionFactoryBuilder().build(config, {
    ...others,
    logger,
    async configure(configuration) {
      await configure?.(configuration);
      await scanned.addTo(configuration);
      for (const mapper of listed) configuration.addMapper(mapper);
    },
  });
}

function checkOptions({ config, ...others }: DataSourceOptions): void {
  if (!(typeof config === 'string' || config instanceof URL || config instanceof Configuration)) {
    throw new ConfigurationError("TybatisModule needs 'config': a config file's path or URL, or a Configuration.");
  }
  for (const [name, value] of Object.entries(others)) {
    if (value === undefined) continue;
    if (PROVIDER_OPTIONS.includes(name)) {
      throw new ConfigurationError(`Put '${name}' beside useFactory: Nest needs it before useFactory runs.`);
    }
    if (!BUILD_OPTIONS.includes(name)) {
      const hint = didYouMean(name, [...BUILD_OPTIONS, ...PROVIDER_OPTIONS]);
      throw new ConfigurationError(`TybatisModule has no option '${name}'.${hint}`);
    }
  }
}

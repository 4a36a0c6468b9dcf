import { Configuration, ConfigurationError, didYouMean, type MapperClass, SqlSessionFactory } from '@tybatis/core';
import { type ScannedMappers, SqlSessionFactoryBuilder, watchMappers } from '@tybatis/xml';
import { nestLogger } from './nest-logger.js';
import type { DataSourceOptions } from './options.js';

const BUILD_OPTIONS = ['environment', 'properties', 'logger'];
const PROVIDER_OPTIONS = ['name', 'mappers', 'scan'];

/** A factory whose mappers have all been checked. It has opened no connection. */
export async function openFactory(
  options: DataSourceOptions,
  listed: readonly MapperClass[],
  scanned: ScannedMappers,
): Promise<SqlSessionFactory> {
  const { hotReload, ...others } = options ?? {};
  checkOptions(others);
  const factory = await buildFactory(others, listed, scanned);
  if (!hotReload) return factory;
  // The builder's own watcher would start before the scan, and miss its files.
  const watcher = watchMappers(factory.configuration);
  const close = factory.close.bind(factory);
  factory.close = () => watcher.close().then(close);
  return factory;
}

async function buildFactory(
  options: DataSourceOptions,
  listed: readonly MapperClass[],
  scanned: ScannedMappers,
): Promise<SqlSessionFactory> {
  const { config, logger = nestLogger, ...buildOptions } = options;
  const addMappers = async (configuration: Configuration): Promise<void> => {
    await scanned.addTo(configuration);
    for (const mapper of listed) configuration.addMapper(mapper);
  };
  if (config instanceof Configuration) {
    await addMappers(config);
    return new SqlSessionFactory(config);
  }
  const factory = await new SqlSessionFactoryBuilder().build(config, { ...buildOptions, logger });
  try {
    await addMappers(factory.configuration);
    // Listing the mappers links them, so that a missing statement fails now.
    factory.configuration.getMappers();
    return factory;
  } catch (error) {
    await factory.close();
    throw error;
  }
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
      const hint = didYouMean(name, [...BUILD_OPTIONS, ...PROVIDER_OPTIONS, 'hotReload']);
      throw new ConfigurationError(`TybatisModule has no option '${name}'.${hint}`);
    }
    if (config instanceof Configuration) {
      throw new ConfigurationError(`The option '${name}' is for a config file, not for a Configuration made in code.`);
    }
  }
}

import { Configuration, ConfigurationError, SqlSessionFactory } from '@tybatis/core';
import type { BuildOptions } from './config/build-options.js';
import { readConfiguration } from './config/read-configuration.js';
import { fileSystem, inCode } from './file-system/file-system.js';
import type { MapperSink } from './mapper/mapper-loader.js';
import { salvageMappers } from './mapper/salvage-mappers.js';
import { findFile } from './resources/source.js';
import { watchMappers } from './watch/watch-mappers.js';

const FILE_OPTIONS = ['environment', 'properties', 'logger', 'onMapperFault'] as const;

class ReloadingFactory extends SqlSessionFactory {
  readonly #watcher = watchMappers(this.configuration);

  override async close(): Promise<void> {
    await this.#watcher.close();
    await super.close();
  }
}

async function configure(source: string | URL | Configuration, options: BuildOptions): Promise<Configuration> {
  const { onMapperFault, hotReload } = options;
  if (source instanceof Configuration) {
    const idle = FILE_OPTIONS.find((name) => options[name] !== undefined);
    if (idle)
      throw new ConfigurationError(`The option '${idle}' is for a config file, not for a Configuration made in code.`);
    await options.configure?.(source);
    return source;
  }
  if (onMapperFault && hotReload) throw new ConfigurationError("Give 'onMapperFault' or 'hotReload', not both.");
  const sink: MapperSink | undefined = onMapperFault && { files: new Map(), classes: [] };
  const file = await findFile(source, inCode, 'the configuration file');
  const configuration = await readConfiguration(file, fileSystem, options, sink);
  await options.configure?.(configuration);
  if (sink) await salvageMappers(configuration, [...sink.files.values()], sink.classes, onMapperFault);
  return configuration;
}

export class SqlSessionFactoryBuilder {
  /** Takes a config file's path or `file:` URL, or a configuration made in code. Opens no connection. */
  async build(source: string | URL | Configuration, options: BuildOptions = {}): Promise<SqlSessionFactory> {
    const configuration = await configure(source, options);
    return options.hotReload ? new ReloadingFactory(configuration) : new SqlSessionFactory(configuration);
  }
}

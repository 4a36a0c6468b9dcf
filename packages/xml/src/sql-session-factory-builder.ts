import { type Awaitable, Configuration, ConfigurationError, SqlSessionFactory } from '@tybatis/core';
import { type FileOptions, readConfiguration } from './config/read-configuration.js';
import { watchMappers } from './mapper/watch-mappers.js';
import { findFile, foldersOf } from './resources/files.js';

export interface BuildOptions extends FileOptions {
  /** Adds to the configuration in code, before its mappers are compiled. */
  readonly configure?: (configuration: Configuration) => Awaitable<void>;
  /** Reloads a mapper file when it is edited, until the factory closes. */
  readonly hotReload?: boolean;
}

const FILE_OPTIONS = ['environment', 'properties', 'logger'] as const;

class ReloadingFactory extends SqlSessionFactory {
  readonly #watcher = watchMappers(this.configuration);

  override async close(): Promise<void> {
    await this.#watcher.close();
    await super.close();
  }
}

function configurationOf(source: string | URL | Configuration, options: FileOptions): Awaitable<Configuration> {
  if (!(source instanceof Configuration))
    return readConfiguration(findFile(source, foldersOf(), 'the configuration file'), options);
  const idle = FILE_OPTIONS.find((name) => options[name] !== undefined);
  if (!idle) return source;
  throw new ConfigurationError(`The option '${idle}' is for a config file, not for a Configuration made in code.`);
}

export class SqlSessionFactoryBuilder {
  /** Takes a config file's path or `file:` URL, or a configuration made in code. Opens no connection. */
  async build(source: string | URL | Configuration, options: BuildOptions = {}): Promise<SqlSessionFactory> {
    const configuration = await configurationOf(source, options);
    await options.configure?.(configuration);
    return options.hotReload ? new ReloadingFactory(configuration) : new SqlSessionFactory(configuration);
  }
}

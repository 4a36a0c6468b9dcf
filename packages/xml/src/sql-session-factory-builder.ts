import { SqlSessionFactory } from '@tybatis/core';
import { type BuildOptions, readConfiguration } from './config/read-configuration.js';
import { watchMappers } from './mapper/watch-mappers.js';
import { findFile, foldersOf } from './resources/files.js';

export type { BuildOptions };

class ReloadingFactory extends SqlSessionFactory {
  readonly #watcher = watchMappers(this.configuration);

  override async close(): Promise<void> {
    await this.#watcher.close();
    await super.close();
  }
}

export class SqlSessionFactoryBuilder {
  /** Loads a config file, given its path or `file:` URL, with all its mappers. Opens no connection. */
  async build(file: string | URL, options: BuildOptions = {}): Promise<SqlSessionFactory> {
    const path = findFile(file, foldersOf(), 'the configuration file');
    const configuration = await readConfiguration(path, options);
    return options.hotReload ? new ReloadingFactory(configuration) : new SqlSessionFactory(configuration);
  }
}

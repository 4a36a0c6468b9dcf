import { SqlSessionFactory } from '@tybatis/core';
import { type BuildOptions, readConfiguration } from './config/read-configuration.js';
import { findFile, foldersOf } from './resources/files.js';

export type { BuildOptions };

export class SqlSessionFactoryBuilder {
  /** Loads a config file, given its path or `file:` URL, with all its mappers. Opens no connection. */
  async build(file: string | URL, options: BuildOptions = {}): Promise<SqlSessionFactory> {
    const path = findFile(file, foldersOf(), 'the configuration file');
    return new SqlSessionFactory(await readConfiguration(path, options));
  }
}

import type { Awaitable, Configuration, TybatisError } from '@tybatis/core';
import type { FileOptions } from './read-configuration.js';

export interface BuildOptions extends FileOptions {
  /** Adds to the configuration in code, before its mappers are compiled. */
  readonly configure?: (configuration: Configuration) => Awaitable<void>;
  /** Follows the mapper files as they are edited, added and removed, until the factory closes. */
  readonly hotReload?: boolean;
  /** For tools: takes each fault of the config's mappers, which then fails only the calls that reach it. */
  readonly onMapperFault?: (fault: TybatisError) => void;
}

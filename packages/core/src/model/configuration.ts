import type { DataSource, Dialect } from '../driver/driver.js';
import type { MapperClass, MapperDefinition } from './definitions.js';
import type { Interceptor } from './interceptor.js';
import type { Logger } from './logger.js';
import type { MappedStatement } from './mapped-statement.js';
import type { Properties } from './properties.js';
import type { Settings } from './settings.js';
import type { TypeHandlerRegistration, TypeSpec } from './type-handler.js';
export interface Environment {
  readonly id?: string;
  readonly dataSource: DataSource;
  /** Under `MANAGED`, Tybatis never begins, commits or rolls back. `JDBC` by default. */
  readonly transactionManager?: 'JDBC' | 'MANAGED';
}

export interface CacheStatistics {
  readonly hits: number;
  readonly misses: number;
}

/** Everything that a factory needs. Add settings, aliases and handlers first; mappers may come in any order. */
export interface Configuration {
  readonly environment: Environment | undefined;
  readonly databaseId: string | undefined;
  readonly properties: Properties;
  readonly settings: Readonly<Settings>;
  /** The environment's, or with none that of standard SQL. */
  readonly dialect: Dialect;
  /** In the order in which they were added. */
  readonly interceptors: readonly Interceptor[];
  readonly logger: Logger;
  /** Takes the value, or its text as in XML. */
  applySetting(name: string, value: unknown): void;
  /** Names a class, an enum, a handler, or an object whose members expressions reach as `@alias@member`. */
  addTypeAlias(alias: string, type: TypeSpec): void;
  /** The object that an alias stands for, if any. */
  resolveAlias(name: string): object | undefined;
  addTypeHandler(registration: TypeHandlerRegistration): void;
  addInterceptor(interceptor: Interceptor): void;
  /** `searched` has the places where a class's XML was looked for, for the error if a statement is missing. */
  addMapper(mapper: MapperDefinition | MapperClass, options?: { readonly searched?: readonly string[] }): void;
  /**
   * Swaps mappers that were added for new versions, all at once, and clears their caches. Calls under way end on the old
   * ones. If the new ones do not link, it rejects, and nothing changes.
   */
  replaceMappers(replacements: ReadonlyMap<MapperDefinition, MapperDefinition>): Promise<void>;
  /** The mapper classes that have been added, or asked for with `getMapper`. */
  getMappers(): MapperClass[];
  /** By its full id, or by a short one that only one namespace has. */
  getMappedStatement(id: string): MappedStatement;
  hasStatement(id: string): boolean;
  getMappedStatements(): MappedStatement[];
  /** The counts of a namespace's second-level cache; undefined if it has none. */
  getCacheStatistics(namespace: string): CacheStatistics | undefined;
}

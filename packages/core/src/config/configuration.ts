import type { MapperClass } from '../binding/mapper-decorators.js';
import type { CacheStatistics } from '../cache/region.js';
import type { DataSource, Dialect } from '../driver/driver.js';
import type { SourceLocation } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import { builtInLogger, type Logger } from '../logging/logger.js';
import type { MapperDefinition } from '../mapping/definitions.js';
import type { MappedStatement } from '../mapping/mapped-statement.js';
import type { Interceptor } from '../plugin/interceptor.js';
import type { ObjectFactory } from '../results/object-factory.js';
import type { ScriptNode } from '../scripting/script.js';
import type { TypeHandlerRegistration, TypeSpec } from '../types/type-handler.js';
import type { Properties } from './properties.js';
import { Runtime } from './runtime.js';
import { applySetting, defaultSettings, type Settings } from './settings.js';

export interface Environment {
  readonly id?: string;
  readonly dataSource: DataSource;
  /** Under `MANAGED`, Tybatis never begins, commits or rolls back. `JDBC` by default. */
  readonly transactionManager?: 'JDBC' | 'MANAGED';
}

export interface ConfigurationOptions {
  /** Without one, statements can be rendered but not run. */
  readonly environment?: Environment;
  readonly databaseId?: string;
  readonly properties?: Properties;
  readonly settings?: Partial<Settings>;
  readonly typeAliases?: Readonly<Record<string, TypeSpec>>;
  readonly typeHandlers?: readonly TypeHandlerRegistration[];
  readonly objectFactory?: ObjectFactory;
  /** The last is outermost. */
  readonly plugins?: readonly Interceptor[];
  readonly mappers?: readonly (MapperDefinition | MapperClass)[];
  readonly logger?: Logger;
  /** Reads a `<script>` string. Core has no XML parser; `@tybatis/xml` supplies one. */
  readonly parseScript?: (text: string, location?: SourceLocation) => ScriptNode[];
}

/** The parts of a configuration that only core uses. */
export let runtimeOf: (configuration: Configuration) => Runtime;

/** Everything that a factory needs. Add settings, aliases and handlers first; mappers may come in any order. */
export class Configuration {
  readonly environment: Environment | undefined;
  readonly databaseId: string | undefined;
  readonly properties: Properties;
  readonly #settings = defaultSettings();
  readonly #runtime: Runtime;
  #logger: Logger;
  readonly #hasOwnLogger: boolean;

  static {
    runtimeOf = (configuration) => configuration.#runtime;
  }

  constructor(options: ConfigurationOptions = {}) {
    this.environment = options.environment;
    this.databaseId = options.databaseId;
    this.properties = { ...options.properties };
    this.#hasOwnLogger = options.logger !== undefined;
    this.#logger = options.logger ?? builtInLogger(undefined);
    this.#runtime = new Runtime(this, options);

    for (const [alias, type] of Object.entries(options.typeAliases ?? {})) this.addTypeAlias(alias, type);
    for (const [name, value] of Object.entries(options.settings ?? {})) this.applySetting(name, value);
    for (const registration of options.typeHandlers ?? []) this.addTypeHandler(registration);
    for (const plugin of options.plugins ?? []) this.addInterceptor(plugin);
    for (const mapper of options.mappers ?? []) this.addMapper(mapper);
  }

  get settings(): Readonly<Settings> {
    return this.#settings;
  }

  /** The environment's, or with none that of standard SQL. */
  get dialect(): Dialect {
    return this.#runtime.dialect;
  }

  /** In the order in which they were added. */
  get interceptors(): readonly Interceptor[] {
    return this.#runtime.interceptors.all;
  }

  get logger(): Logger {
    return this.#logger;
  }

  /** Takes the value, or its text as in XML. */
  applySetting(name: string, value: unknown): void {
    this.#checkUnused(`The setting ${name}`);
    applySetting(this.#settings, name, value);
    if (!this.#hasOwnLogger) this.#logger = builtInLogger(this.#settings.logImpl);
  }

  /** Names a class, an enum, a handler, or an object whose members expressions reach as `@alias@member`. */
  addTypeAlias(alias: string, type: TypeSpec): void {
    this.#runtime.types.aliases.add(alias, type);
  }

  /** The object that an alias stands for, if any. */
  resolveAlias(name: string): object | undefined {
    const type = this.#runtime.types.aliases.resolve(name);
    return typeof type === 'string' ? undefined : type;
  }

  addTypeHandler(registration: TypeHandlerRegistration): void {
    this.#checkUnused('A type handler');
    this.#runtime.types.register(registration);
  }

  addInterceptor(interceptor: Interceptor): void {
    this.#runtime.interceptors.add(interceptor);
  }

  /** `searched` has the places where a class's XML was looked for, for the error if a statement is missing. */
  addMapper(mapper: MapperDefinition | MapperClass, options: { readonly searched?: readonly string[] } = {}): void {
    this.#runtime.mappers.add(mapper, options.searched);
  }

  /**
   * Swaps mappers that were added for new versions, all at once, and clears their caches. Calls under way end on the old
   * ones. If the new ones do not link, it rejects, and nothing changes.
   */
  async replaceMappers(replacements: ReadonlyMap<MapperDefinition, MapperDefinition>): Promise<void> {
    await this.#runtime.mappers.replace(replacements);
  }

  /** The mapper classes that have been added, or asked for with `getMapper`. */
  getMappers(): MapperClass[] {
    return this.#runtime.mappers.classes;
  }

  /** By its full id, or by a short one that only one namespace has. */
  getMappedStatement(id: string): MappedStatement {
    return this.#runtime.mappers.catalog.statement(id);
  }

  hasStatement(id: string): boolean {
    return this.#runtime.mappers.catalog.candidates(id).length > 0;
  }

  getMappedStatements(): MappedStatement[] {
    return [...this.#runtime.mappers.catalog.statements.values()];
  }

  /** The counts of a namespace's second-level cache; undefined if it has none. */
  getCacheStatistics(namespace: string): CacheStatistics | undefined {
    this.#runtime.mappers.link();
    const region = this.#runtime.regions.of(namespace);
    return region && { ...region.statistics };
  }

  #checkUnused(subject: string): void {
    if (!this.#runtime.mappers.isInUse) return;
    throw new ConfigurationError(`${subject} comes too late: the statements have already been compiled without it.`);
  }
}

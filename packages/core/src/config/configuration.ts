import { sqlClassifier, standardSyntax } from '@tybatis/sql';
import { Regions } from '../cache/regions.js';
import type { Dialect } from '../driver/driver.js';
import { TimeZone } from '../driver/time-zone.js';
import type { SourceLocation } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import { parameterSetter } from '../executor/bind.js';
import { Builder } from '../executor/builder.js';
import { escapeTranslator } from '../executor/escapes.js';
import { executorMaker } from '../executor/executor-maker.js';
import { keyStep } from '../executor/keys/with-keys.js';
import { outputWriter } from '../executor/output-parameters.js';
import { Sender } from '../executor/sender.js';
import type { WaySteps } from '../executor/way.js';
import { MapperRegistry } from '../linking/mapper-registry.js';
import { builtInLogger } from '../logging/built-in-logger.js';
import { statementLog } from '../logging/statement-log.js';
import type { CacheStatistics, Configuration as Contract, Environment } from '../model/configuration.js';
import type { MapperClass, MapperDefinition } from '../model/definitions.js';
import type { Interceptor } from '../model/interceptor.js';
import type { Logger, Warn } from '../model/logger.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { ObjectFactory } from '../model/object-factory.js';
import type { Properties } from '../model/properties.js';
import type { ScriptNode } from '../model/script.js';
import { applySetting, defaultSettings, type Settings } from '../model/settings.js';
import type { TypeHandlerRegistration, TypeSpec } from '../model/type-handler.js';
import { InterceptorChain } from '../plugin/interceptor-chain.js';
import { RowMapperCache } from '../results/row-mapper-cache.js';
import { ScriptTools } from '../scripting/script-tools.js';
import type { FactoryParts } from '../session/factory.js';
import { splitList } from '../support/split-list.js';
import { ChangedSessions } from '../transaction/changed-sessions.js';
import { TypeRegistry } from '../types/type-registry.js';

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

const NO_DATABASE: Dialect = { name: 'SQL', syntax: standardSyntax, maxParameters: Number.POSITIVE_INFINITY };

/** The class behind `Configuration`. It makes core's parts, and gives each what it needs. */
export class AssembledConfiguration implements Contract {
  readonly environment: Environment | undefined;
  readonly databaseId: string | undefined;
  readonly properties: Properties;
  readonly dialect: Dialect;
  readonly #settings = defaultSettings();
  readonly #types: TypeRegistry;
  readonly #regions: Regions;
  readonly #mappers: MapperRegistry;
  readonly #chain = new InterceptorChain();
  readonly #rowMappers: RowMapperCache;
  readonly #warn: Warn = (fields, message) => this.logger.warn(fields, message);
  readonly #hasOwnLogger: boolean;
  #logger: Logger;

  constructor(options: ConfigurationOptions = {}) {
    const { environment, databaseId, objectFactory, parseScript } = options;
    const dataSource = environment?.dataSource;
    const settings = this.#settings;
    const warn = this.#warn;
    this.environment = environment;
    this.databaseId = databaseId;
    this.properties = { ...options.properties };
    this.dialect = dataSource?.dialect ?? NO_DATABASE;
    this.#hasOwnLogger = options.logger !== undefined;
    this.#logger = options.logger ?? builtInLogger(undefined);

    const types = new TypeRegistry(dataSource?.timeZone ?? new TimeZone(), settings);
    const scripts = new ScriptTools(this.dialect.syntax, types, settings, databaseId);
    this.#types = types;
    this.#rowMappers = new RowMapperCache({ types, settings, objectFactory, warn: (message) => warn({}, message) });
    this.#regions = new Regions(dataSource?.id ?? '', {
      resolveAlias: (name) => this.resolveAlias(name),
      open: (cache, namespace) => cache.open?.({ configuration: this, namespace }),
      warn,
      timeout: () => settings.defaultStatementTimeout || undefined,
    });
    const linkTools = { scripts, properties: this.properties, parseScript, configuration: this };
    this.#mappers = new MapperRegistry(linkTools, this.#regions, warn);

    for (const [alias, type] of Object.entries(options.typeAliases ?? {})) this.addTypeAlias(alias, type);
    for (const [name, value] of Object.entries(options.settings ?? {})) this.applySetting(name, value);
    for (const registration of options.typeHandlers ?? []) this.addTypeHandler(registration);
    for (const plugin of options.plugins ?? []) this.addInterceptor(plugin);
    for (const mapper of options.mappers ?? []) this.addMapper(mapper);
  }

  get settings(): Readonly<Settings> {
    return this.#settings;
  }

  get interceptors(): readonly Interceptor[] {
    return this.#chain.all;
  }

  get logger(): Logger {
    return this.#logger;
  }

  applySetting(name: string, value: unknown): void {
    this.#checkUnused(`The setting ${name}`);
    applySetting(this.#settings, name, value);
    if (!this.#hasOwnLogger) this.#logger = builtInLogger(this.#settings.logImpl);
  }

  addTypeAlias(alias: string, type: TypeSpec): void {
    this.#types.aliases.add(alias, type);
  }

  resolveAlias(name: string): object | undefined {
    const type = this.#types.aliases.resolve(name);
    return typeof type === 'string' ? undefined : type;
  }

  addTypeHandler(registration: TypeHandlerRegistration): void {
    this.#checkUnused('A type handler');
    this.#types.register(registration);
  }

  addInterceptor(interceptor: Interceptor): void {
    this.#chain.add(interceptor);
  }

  addMapper(mapper: MapperDefinition | MapperClass, options: { readonly searched?: readonly string[] } = {}): void {
    this.#mappers.add(mapper, options.searched);
  }

  async replaceMappers(replacements: ReadonlyMap<MapperDefinition, MapperDefinition>): Promise<void> {
    await this.#mappers.replace(replacements);
  }

  getMappers(): MapperClass[] {
    return this.#mappers.classes;
  }

  getMappedStatement(id: string): MappedStatement {
    return this.#mappers.catalog.statement(id);
  }

  hasStatement(id: string): boolean {
    return this.#mappers.catalog.candidates(id).length > 0;
  }

  getMappedStatements(): MappedStatement[] {
    return [...this.#mappers.catalog.statements.values()];
  }

  getCacheStatistics(namespace: string): CacheStatistics | undefined {
    this.#mappers.link();
    const region = this.#regions.of(namespace);
    return region && { ...region.statistics };
  }

  /** Compiles the mappers, and puts together what runs their statements. */
  static factoryParts(configuration: Contract): FactoryParts {
    return assembled(configuration).#factoryParts();
  }

  static typesOf(configuration: Contract): TypeRegistry {
    return assembled(configuration).#types;
  }

  #factoryParts(): FactoryParts {
    const [types, mappers, regions, chain] = [this.#types, this.#mappers, this.#regions, this.#chain];
    const { settings, dialect, environment, interceptors } = this;
    mappers.link();
    const effectsOf = sqlClassifier(dialect.syntax, splitList(String(settings.pureFunctions)));
    const sender = new Sender(
      statementLog(() => this.logger, settings),
      effectsOf,
    );
    const builder = new Builder(this.#rowMappers, settings);
    const steps: WaySteps = {
      translateEscapes: escapeTranslator(dialect.syntax),
      setParameters: parameterSetter(types, dialect),
      sender,
      builder,
      writeOutput: outputWriter(types, builder, (statement, id) => mappers.resultMapFor(statement, id)),
      withKeys: keyStep(types),
    };
    const cacheRules = { regions, effectsOf, settings, mayKeepUndoneWrites: dialect.mayKeepUndoneWrites === true };
    const dataSource = environment?.dataSource;
    const makeExecutor =
      dataSource &&
      executorMaker(
        { configuration: this, dataSource, sessions: ChangedSessions.of(dataSource), cacheRules },
        steps,
        chain,
      );
    return { mappers, makeExecutor, environment, interceptors, settings, regions, warn: this.#warn };
  }

  #checkUnused(subject: string): void {
    if (!this.#mappers.isInUse) return;
    throw new ConfigurationError(`${subject} comes too late: the statements have already been compiled without it.`);
  }
}

function assembled(configuration: Contract): AssembledConfiguration {
  if (configuration instanceof AssembledConfiguration) return configuration;
  throw new ConfigurationError('This is not a Configuration. Make one with `new Configuration()`.');
}

Object.defineProperty(AssembledConfiguration, 'name', { value: 'Configuration' });

/** Everything that a factory needs. Add settings, aliases and handlers first; mappers may come in any order. */
export interface Configuration extends Contract {}

export const Configuration: {
  new (options?: ConfigurationOptions): Configuration;
  readonly prototype: Configuration;
} = AssembledConfiguration;

import { isPlainRead, standardSyntax } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import { Regions } from '../cache/regions.js';
import type { Dialect } from '../driver/driver.js';
import { MapperRegistry } from '../linking/mapper-registry.js';
import { InterceptorChain } from '../plugin/interceptor-chain.js';
import { RowMapperCache } from '../results/row-mapper-cache.js';
import { ScriptTools } from '../scripting/script-tools.js';
import { TimeZone } from '../types/time-zone.js';
import { TypeRegistry } from '../types/type-registry.js';
import type { Configuration, ConfigurationOptions } from './configuration.js';
import type { Settings } from './settings.js';

const NO_DATABASE: Dialect = { name: 'SQL', syntax: standardSyntax, maxParameters: Number.POSITIVE_INFINITY };

/** What a configuration compiles to. Sessions work with this; users never see it. */
export class Runtime {
  readonly configuration: Configuration;
  readonly settings: Readonly<Settings>;
  readonly dialect: Dialect;
  readonly types: TypeRegistry;
  readonly mappers: MapperRegistry;
  readonly regions: Regions;
  readonly rowMappers: RowMapperCache;
  readonly interceptors = new InterceptorChain();
  readonly #plainReads = new LRUCache<string, boolean>({
    max: 2000,
    maxSize: 2_000_000,
    sizeCalculation: (_isPlain, sql) => sql.length + 1,
    memoMethod: (sql) => isPlainRead(sql, this.dialect.syntax),
  });

  constructor(
    configuration: Configuration,
    { environment, databaseId, objectFactory, parseScript }: ConfigurationOptions,
  ) {
    const dataSource = environment?.dataSource;
    const { settings } = configuration;
    this.dialect = dataSource?.dialect ?? NO_DATABASE;
    const types = new TypeRegistry(dataSource?.timeZone ?? new TimeZone(), settings);
    const scripts = new ScriptTools(this.dialect.syntax, types, settings, databaseId);
    const warn = (message: string): void => configuration.logger.warn({}, message);
    this.configuration = configuration;
    this.settings = settings;
    this.types = types;
    this.regions = new Regions(configuration);
    this.mappers = new MapperRegistry({ configuration, scripts, parseScript }, this.regions);
    this.rowMappers = new RowMapperCache({ types, settings, objectFactory, warn });
  }

  isPlainRead(sql: string): boolean {
    return this.#plainReads.memo(sql);
  }
}

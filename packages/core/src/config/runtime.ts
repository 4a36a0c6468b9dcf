import { standardSyntax } from '@tybatis/sql';
import { MapperRegistry } from '../linking/mapper-registry.js';
import { InterceptorChain } from '../plugin/interceptor-chain.js';
import { RowMapperCache } from '../results/row-mapper-cache.js';
import { ScriptTools } from '../scripting/script-tools.js';
import { TimeZone } from '../types/time-zone.js';
import { TypeRegistry } from '../types/type-registry.js';
import type { Configuration, ConfigurationOptions } from './configuration.js';
import type { Settings } from './settings.js';

/** What a configuration compiles to. Sessions work with this; users never see it. */
export class Runtime {
  readonly configuration: Configuration;
  readonly settings: Readonly<Settings>;
  readonly types: TypeRegistry;
  readonly mappers: MapperRegistry;
  readonly rowMappers: RowMapperCache;
  readonly interceptors = new InterceptorChain();

  constructor(
    configuration: Configuration,
    { environment, databaseId, objectFactory, parseScript }: ConfigurationOptions,
  ) {
    const dataSource = environment?.dataSource;
    const { settings } = configuration;
    const types = new TypeRegistry(dataSource?.timeZone ?? new TimeZone(), settings);
    const scripts = new ScriptTools(dataSource?.dialect.syntax ?? standardSyntax, types, settings, databaseId);
    const warn = (message: string): void => configuration.logger.warn({}, message);
    this.configuration = configuration;
    this.settings = settings;
    this.types = types;
    this.mappers = new MapperRegistry({ configuration, scripts, parseScript });
    this.rowMappers = new RowMapperCache({ types, settings, objectFactory, warn });
  }
}

import { standardSyntax } from '@tybatis/sql';
import { ConfigurationError } from '../errors/usage-errors.js';
import { Catalog } from '../linking/catalog.js';
import { linkMappers } from '../linking/link-mappers.js';
import type { MapperDefinition } from '../mapping/definitions.js';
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
  readonly scripts: ScriptTools;
  readonly rowMappers: RowMapperCache;
  readonly interceptors = new InterceptorChain();
  readonly #catalog = new Catalog();
  #unlinked: MapperDefinition[] = [];

  constructor(configuration: Configuration, options: ConfigurationOptions) {
    const dataSource = options.environment?.dataSource;
    const { settings } = configuration;
    this.configuration = configuration;
    this.settings = settings;
    this.types = new TypeRegistry(dataSource?.timeZone ?? new TimeZone(), settings);
    this.scripts = new ScriptTools(
      dataSource?.dialect.syntax ?? standardSyntax,
      this.types,
      settings,
      options.databaseId,
    );
    this.rowMappers = new RowMapperCache({
      types: this.types,
      settings,
      objectFactory: options.objectFactory,
      warn: (message) => configuration.logger.warn({}, message),
    });
  }

  /** Whether statements have been compiled, with the settings and handlers of that moment. */
  get isInUse(): boolean {
    return this.#catalog.statements.size > 0;
  }

  get catalog(): Catalog {
    if (this.#unlinked.length > 0) this.link();
    return this.#catalog;
  }

  addMapper(mapper: MapperDefinition): void {
    if (!mapper?.namespace) throw new ConfigurationError('A mapper needs a namespace.', { location: mapper?.location });
    this.#unlinked.push(mapper);
  }

  /** Compiles the mappers added since the last time. If one is wrong, all of them are dropped. */
  link(): void {
    const mappers = this.#unlinked;
    this.#unlinked = [];
    this.#catalog.extend(() => {
      for (const { message, statementId, file, line } of linkMappers(
        mappers,
        this.#catalog,
        this.configuration,
        this.scripts,
      )) {
        this.configuration.logger.warn(
          { statement: statementId, file, line },
          `A call that reaches this will fail: ${message}`,
        );
      }
    });
  }
}

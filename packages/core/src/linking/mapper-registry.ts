import { MapperBinding } from '../binding/mapper-binding.js';
import type { MapperClass } from '../binding/mapper-decorators.js';
import type { Regions } from '../cache/regions.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { MapperDefinition } from '../mapping/definitions.js';
import { Catalog } from './catalog.js';
import { definedId } from './id-table.js';
import { linkMappers } from './link-mappers.js';
import type { LinkTools } from './link-tools.js';

/** A configuration's mappers, from files and from classes. They are linked together when one is first needed. */
export class MapperRegistry {
  readonly #tools: LinkTools;
  readonly #regions: Regions;
  readonly #catalog = new Catalog();
  readonly #linked: MapperDefinition[] = [];
  readonly #bindings = new Map<MapperClass, MapperBinding>();
  #waiting: (MapperDefinition | MapperBinding)[] = [];

  constructor(tools: LinkTools, regions: Regions) {
    this.#regions = regions;
    this.#tools = tools;
  }

  /** Whether statements have been compiled, with the settings and handlers of that moment. */
  get isInUse(): boolean {
    return this.#catalog.statements.size > 0;
  }

  get catalog(): Catalog {
    if (this.#waiting.length > 0) this.link();
    return this.#catalog;
  }

  get classes(): MapperClass[] {
    this.link();
    return [...this.#bindings.keys()];
  }

  add(mapper: MapperDefinition | MapperClass, searched?: readonly string[]): void {
    if (typeof mapper !== 'function') {
      if (!mapper?.namespace)
        throw new ConfigurationError('A mapper needs a namespace.', { location: mapper?.location });
      this.#waiting.push(mapper);
    } else if (
      !this.#bindings.has(mapper) &&
      !this.#waiting.some((each) => each instanceof MapperBinding && each.type === mapper)
    ) {
      this.#waiting.push(new MapperBinding(mapper, searched));
    }
  }

  /** The class's binding. A class that nobody added is added now. */
  binding(type: MapperClass): MapperBinding {
    this.link();
    if (!this.#bindings.has(type)) {
      this.#waiting.push(new MapperBinding(type));
      this.link();
    }
    return this.#bindings.get(type) as MapperBinding;
  }

  /** Compiles the mappers added since the last time. If one is wrong, all of them are dropped. */
  link(): void {
    if (this.#waiting.length === 0) return;
    const catalog = this.#catalog;
    const bindings = this.#waiting.filter((each) => each instanceof MapperBinding);
    const files = this.#waiting.filter((each): each is MapperDefinition => !(each instanceof MapperBinding));
    this.#waiting = [];

    const { scripts, configuration } = this.#tools;
    const mapIds = new Set(
      files.flatMap(({ namespace, resultMaps = [] }) =>
        resultMaps.map(({ id, location }) => definedId(namespace, id, location)),
      ),
    );
    const hasResultMap = (id: string): boolean => mapIds.has(id) || catalog.resultMaps.find(id) !== undefined;
    const mappers = [
      ...files,
      ...bindings.map((binding) => binding.definition(scripts.types, scripts.databaseId, hasResultMap)),
    ];
    catalog.extend(() => {
      const deadCode = linkMappers(mappers, catalog, this.#tools);
      for (const binding of bindings) binding.resolve(catalog, [...this.#linked, ...files]);
      this.#regions.link(mappers);
      for (const { message, statementId, file, line } of deadCode) {
        configuration.logger.warn(
          { statement: statementId, file, line },
          `A call that reaches this will fail: ${message}`,
        );
      }
    });
    for (const mapper of mappers) this.#linked.push(mapper);
    for (const binding of bindings) this.#bindings.set(binding.type, binding);
  }
}

import { MapperBinding, type WrittenIds } from '../binding/mapper-binding.js';
import type { Regions } from '../cache/regions.js';
import type { TybatisError } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { MapperClass, MapperDefinition } from '../model/definitions.js';
import type { Warn } from '../model/logger.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { ResultMap } from '../model/result-map.js';
import { Catalog } from './catalog.js';
import { forDatabase } from './for-database.js';
import { definedId, referredId } from './id-table.js';
import { linkMappers } from './link-mappers.js';
import type { LinkTools } from './link-tools.js';

interface Mappers {
  readonly files: readonly MapperDefinition[];
  readonly bindings: readonly MapperBinding[];
}

function idsIn(files: readonly MapperDefinition[], databaseId: string | undefined): WrittenIds {
  const statements = new Set<string>();
  const resultMaps = new Set<string>();
  for (const { namespace, ...file } of files) {
    for (const { id, location } of forDatabase(file.statements ?? [], databaseId, ({ id }) => id))
      statements.add(definedId(namespace, id, location));
    for (const { id, location } of file.resultMaps ?? []) resultMaps.add(definedId(namespace, id, location));
  }
  return { statements, resultMaps };
}

/** A configuration's mappers, from files and from classes. They are linked together when one is first needed. */
export class MapperRegistry {
  readonly #tools: LinkTools;
  readonly #regions: Regions;
  readonly #warn: Warn;
  #catalog = new Catalog();
  #files: readonly MapperDefinition[] = [];
  readonly #bindings = new Map<MapperClass, MapperBinding>();
  #waitingFiles: MapperDefinition[] = [];
  readonly #waitingBindings = new Map<MapperClass, MapperBinding>();

  constructor(tools: LinkTools, regions: Regions, warn: Warn) {
    this.#regions = regions;
    this.#tools = tools;
    this.#warn = warn;
  }

  /** Whether statements have been compiled, with the settings and handlers of that moment. */
  get isInUse(): boolean {
    return this.#catalog.statements.size > 0;
  }

  get catalog(): Catalog {
    if (this.#waitingFiles.length > 0 || this.#waitingBindings.size > 0) this.link();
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
      this.#waitingFiles.push(mapper);
    } else if (!this.#bindings.has(mapper) && !this.#waitingBindings.has(mapper)) {
      this.#waitingBindings.set(mapper, new MapperBinding(mapper, this.#tools.scripts.settings, searched));
    }
  }

  statement(id: string): MappedStatement {
    return this.catalog.statement(id);
  }

  /** The result map that a statement names in one of its `#{}`. */
  resultMapFor({ namespace, location }: MappedStatement, id: string): ResultMap {
    return this.catalog.resultMaps.get(referredId(namespace, id), location);
  }

  /** The class's binding. A class that nobody added is added now. */
  binding(type: MapperClass): MapperBinding {
    this.link();
    if (!this.#bindings.has(type)) {
      this.#waitingBindings.set(type, new MapperBinding(type, this.#tools.scripts.settings));
      this.link();
    }
    return this.#bindings.get(type) as MapperBinding;
  }

  /** Compiles the mappers added since the last time. If one is wrong, all of them are dropped. */
  link(): void {
    const added = { files: this.#waitingFiles, bindings: [...this.#waitingBindings.values()] };
    if (added.files.length + added.bindings.length === 0) return;
    this.#waitingFiles = [];
    this.#waitingBindings.clear();
    const files = [...this.#files, ...added.files];
    this.#catalog.extend(() => {
      const { definitions, deadCode } = this.#linkInto(this.#catalog, added, files);
      this.#regions.link(definitions);
      this.#warnOf(deadCode);
    });
    this.#files = files;
    for (const binding of added.bindings) this.#bindings.set(binding.type, binding);
  }

  /**
   * Links everything anew with some mappers replaced, and only then swaps that in. Statements refer to the catalog
   * that made them, so calls under way end on the old one.
   */
  replace(replacements: ReadonlyMap<MapperDefinition, MapperDefinition>): Promise<void> {
    this.link();
    if ([...replacements.keys()].some((old) => !this.#files.includes(old))) {
      throw new ConfigurationError('Only a mapper that was added can be replaced.');
    }
    const files = this.#files.map((file) => replacements.get(file) ?? file);
    const catalog = new Catalog();
    const { definitions, deadCode } = this.#linkInto(catalog, { files, bindings: [...this.#bindings.values()] }, files);
    const clearing = this.#regions.relink(
      definitions,
      [...replacements.values()].map(({ namespace }) => namespace),
    );
    [this.#catalog, this.#files] = [catalog, files];
    const edited = [...replacements.values()].map(({ location }) => location?.file);
    this.#warnOf(deadCode.filter(({ file }) => edited.includes(file)));
    return clearing;
  }

  #linkInto(
    catalog: Catalog,
    { files, bindings }: Mappers,
    allFiles: readonly MapperDefinition[],
  ): { definitions: MapperDefinition[]; deadCode: TybatisError[] } {
    const { types, databaseId } = this.#tools.scripts;
    const mapIds = new Set(
      files.flatMap(({ namespace, resultMaps = [] }) =>
        resultMaps.map(({ id, location }) => definedId(namespace, id, location)),
      ),
    );
    const hasResultMap = (id: string): boolean => mapIds.has(id) || catalog.resultMaps.find(id) !== undefined;
    let writtenIds: WrittenIds | undefined;
    const written = (): WrittenIds => {
      writtenIds ??= idsIn(allFiles, databaseId);
      return writtenIds;
    };
    const ofClass = (binding: MapperBinding): MapperDefinition =>
      binding.extended(binding.definition(types, databaseId, hasResultMap), this.#tools.configuration, types, written);
    const definitions = [...files, ...bindings.map(ofClass)];
    const deadCode = linkMappers(definitions, catalog, this.#tools);
    for (const binding of bindings) binding.resolve(catalog.statements, allFiles);
    return { definitions, deadCode };
  }

  #warnOf(deadCode: readonly TybatisError[]): void {
    for (const { message, statementId, file, line } of deadCode) {
      this.#warn({ statement: statementId, file, line }, `A call that reaches this will fail: ${message}`);
    }
  }
}

import { withContext } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { Configuration } from '../model/configuration.js';
import type { MapperClass, MapperDefinition } from '../model/definitions.js';
import type { Settings } from '../model/settings.js';
import type { SqlRunner } from '../model/sql-runner.js';
import { compilePlaceholder } from '../scripting/placeholder.js';
import type { TypeRegistry } from '../types/type-registry.js';
import { bindArguments } from './bind-arguments.js';
import { classModelOf, mapperNamespace } from './mapper-decorators.js';
import { definitionOf } from './mapper-definition.js';
import { type BindContext, type DefineContext, extensionsOf, withExtension } from './mapper-extension.js';
import { methodsOf } from './member-decorator.js';
import type { MethodModel } from './method-model.js';

interface KnownStatements {
  find(id: string): unknown;
  suggest(id: string): string;
}

/** The full ids that the mapper files define for this database. */
export interface WrittenIds {
  readonly statements: ReadonlySet<string>;
  readonly resultMaps: ReadonlySet<string>;
}

/** A mapper class with its methods, ready to be bound to statements and then to a session. */
export class MapperBinding {
  readonly type: MapperClass;
  readonly #methods: ReadonlyMap<string, MethodModel>;
  /** Its own namespace, then its ancestors'. */
  readonly #namespaces: string[] = [];
  readonly #settings: Readonly<Settings>;
  readonly #searched: readonly string[];
  readonly #statementIds = new Map<string, string>();
  /** Kept, since a string that is made for each call has to be hashed for each. */
  readonly #fullIds = new Map<string, string[]>();

  /** `searched` has the places where its XML was looked for. */
  constructor(type: MapperClass, settings: Readonly<Settings>, searched: readonly string[] = []) {
    if (mapperNamespace(type) === undefined) {
      throw new ConfigurationError(
        `${type?.name ?? 'This'} is not a mapper. Make it one with @Mapper or defineMapper.`,
      );
    }
    this.type = type;
    this.#methods = methodsOf(new type());
    this.#settings = settings;
    this.#searched = searched;
    for (let each = type; each; each = Object.getPrototypeOf(each)) {
      const namespace = mapperNamespace(each);
      if (namespace !== undefined) this.#namespaces.push(namespace);
    }
  }

  definition(
    types: TypeRegistry,
    databaseId: string | undefined,
    hasResultMap: (id: string) => boolean,
  ): MapperDefinition {
    const findResultMap = (id: string): string => this.#candidates(id).find(hasResultMap) ?? id;
    return definitionOf(this.type, this.#methods, { types, databaseId, findResultMap });
  }

  /** `own`, with what the class's extensions add to it. */
  extended(
    own: MapperDefinition,
    configuration: Configuration,
    types: TypeRegistry,
    written: () => WrittenIds,
  ): MapperDefinition {
    const { namespace, location } = own;
    const context: DefineContext = {
      configuration,
      namespace,
      location,
      mappingOf: (definition) => compilePlaceholder(definition, types).mapping,
    };
    try {
      return extensionsOf(this.type).reduce(
        (definition, extension) =>
          withExtension(definition, extension.define(context), {
            candidates: (id) => this.#candidates(id),
            hasStatement: (id) => written().statements.has(id),
            hasResultMap: (id) => written().resultMaps.has(id),
          }),
        own,
      );
    } catch (error) {
      throw withContext(error, { location });
    }
  }

  /** Finds each method's statement, so that a missing one fails now and not at the first call. */
  resolve(statements: KnownStatements, mappers: readonly MapperDefinition[]): void {
    for (const [name, { needsStatement, statementId, location }] of this.#methods) {
      if (!needsStatement) continue;
      const candidates = statementId === undefined ? this.#candidates(name) : [statementId];
      const fallback = classModelOf(this.type).allowMissingStatements ? candidates[0] : undefined;
      const id = candidates.find((candidate) => statements.find(candidate)) ?? fallback;
      if (id !== undefined) {
        this.#statementIds.set(name, id);
        continue;
      }
      const loaded = mappers
        .filter(({ namespace }) => this.#namespaces.includes(namespace))
        .flatMap((each) => each.location?.file ?? []);
      const files = [...new Set([...loaded, ...this.#searched])].filter(
        (file) => file !== classModelOf(this.type).location?.file,
      );
      const where =
        files.length > 0 ? `Searched ${files.join(', ')}.` : 'No mapper file with that namespace is loaded.';
      throw new ConfigurationError(
        `${this.type.name}.${name} has no SQL, and there is no statement '${candidates[0]}'. ${where}${statements.suggest(candidates[0] ?? '')}`,
        { location },
      );
    }
  }

  /** An instance whose methods call `runner`. */
  create(runner: SqlRunner, configuration: Configuration, inBatch: BindContext['inBatch']): object {
    const mapper = new this.type();
    const isNumbered = this.#settings.useActualParamName === false;
    const hidden = { writable: true, configurable: true };
    for (const [name, { implement, names, ownArguments, mapKey }] of this.#methods) {
      const statementId = this.#statementIds.get(name) ?? '';
      const method = implement?.({
        runner,
        statementId,
        mapKey,
        bind: (args, given = names) => bindArguments(args, given, isNumbered, ownArguments),
      });
      Object.defineProperty(method, 'name', { value: name });
      Object.defineProperty(mapper, name, { ...hidden, value: method, enumerable: true });
    }
    if (mapper.toString === Object.prototype.toString) {
      Object.defineProperty(mapper, 'toString', { ...hidden, value: () => `[Mapper ${this.#namespaces[0]}]` });
    }
    const namespace = this.#namespaces[0] as string;
    // Looked up each time, since replacing a mapper file may change which one wins.
    const statementId = (name: string): string => {
      const candidates = this.#candidates(name);
      const inherited = candidates.length > 1 ? candidates.find((id) => configuration.hasStatement(id)) : undefined;
      return inherited ?? (candidates[0] as string);
    };
    for (const extension of extensionsOf(this.type))
      extension.bind(mapper, { runner, namespace, statementId, inBatch });
    return mapper;
  }

  #candidates(id: string): string[] {
    let candidates = this.#fullIds.get(id);
    if (!candidates) {
      candidates = this.#namespaces.map((namespace) => `${namespace}.${id}`);
      this.#fullIds.set(id, candidates);
    }
    return candidates;
  }
}

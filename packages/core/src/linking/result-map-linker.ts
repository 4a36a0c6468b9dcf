import { type SourceLocation, withContext } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import { type Reference, resolvedReference } from '../model/reference.js';
import type { Discriminator, ResolvedType, ResultMap, ResultMapping } from '../model/result-map.js';
import type {
  DiscriminatorDefinition,
  ResultMapBody,
  ResultMappingDefinition,
} from '../model/result-map-definition.js';
import type { Settings } from '../model/settings.js';
import type { TypeHandler, TypeSpec } from '../model/type-handler.js';
import type { Budget } from '../support/budget.js';
import { pathSegments } from '../support/property-path.js';
import { splitList } from '../support/split-list.js';
import { checkJdbcType } from '../types/check-jdbc-type.js';
import type { TypeRegistry } from '../types/type-registry.js';
import type { Catalog } from './catalog.js';
import { referredId } from './id-table.js';

type Typed = Pick<ResultMappingDefinition, 'javaType' | 'jdbcType' | 'typeHandler'>;

function parseComposites(column: string | undefined): ResultMapping['composites'] {
  if (!column || !/[=,]/.test(column)) return undefined;
  const words = column.split(/[{}=,\s]+/).filter(Boolean);
  if (words.length % 2 !== 0)
    throw new ConfigurationError(`Write the columns '${column}' as {key=column, key=column}.`);
  return words.flatMap((property, i) => (i % 2 === 0 ? [{ property, column: words[i + 1] as string }] : []));
}

/** Turns one namespace's result maps into the model. */
export class ResultMapLinker {
  /** Every name that the maps use, to be checked once all mappers are in. */
  readonly references: Reference<unknown>[] = [];
  readonly #namespace: string;
  readonly #catalog: Catalog;
  readonly #types: TypeRegistry;
  readonly #settings: Readonly<Settings>;
  readonly #inherited: Budget;

  constructor(
    namespace: string,
    catalog: Catalog,
    types: TypeRegistry,
    settings: Readonly<Settings>,
    inherited: Budget,
  ) {
    this.#namespace = namespace;
    this.#catalog = catalog;
    this.#types = types;
    this.#settings = settings;
    this.#inherited = inherited;
  }

  link(id: string, body: ResultMapBody, parent?: ResultMap): ResultMap {
    const resultMap = this.#link(id, body, [], parent?.type);
    if (!parent) return resultMap;
    this.#inherited.spend(parent.mappings.length, body.location);
    const properties = new Set(resultMap.mappings.map(({ property }) => property));
    const hasConstructor = resultMap.mappings.some(({ isConstructorArg }) => isConstructorArg);
    const inherited = parent.mappings.filter(
      ({ property, isConstructorArg }) =>
        !(property !== undefined && properties.has(property)) && !(isConstructorArg && hasConstructor),
    );
    return { ...resultMap, mappings: [...resultMap.mappings, ...inherited] };
  }

  #link(id: string, body: ResultMapBody, enclosing: readonly ResultMapping[], inheritedType?: ResolvedType): ResultMap {
    const { type, autoMapping, location } = body;
    const resolved = (type === undefined && inheritedType) || this.#types.resolve(type);
    this.#inherited.spend(enclosing.length, location);
    const mappings = [...enclosing];
    for (const definition of body.mappings ?? []) {
      try {
        mappings.push(this.#mapping(id, resolved, definition));
      } catch (error) {
        throw withContext(error, { location: definition.location ?? location });
      }
    }
    const discriminator = body.discriminator && this.#discriminator(id, body.discriminator, type, mappings);
    return { id, type: resolved, mappings, discriminator, autoMapping, location };
  }

  #mapping(ownerId: string, owner: ResolvedType, definition: ResultMappingDefinition): ResultMapping {
    const { kind = 'result', property, column, javaType, ofType, select, resultSet, location } = definition;
    if (select !== undefined && typeof definition.resultMap === 'string') {
      throw new ConfigurationError(`'${property}' has both a select and a resultMap.`);
    }
    if (property) pathSegments(property);
    checkJdbcType(definition.jdbcType, location);
    const isNested = kind === 'association' || kind === 'collection';
    const nested = select === undefined ? (definition.resultMap ?? (isNested ? {} : undefined)) : undefined;
    const composites = select === undefined ? undefined : parseComposites(column);
    if (nested === undefined && !column) throw new ConfigurationError(`The mapping of '${property}' needs a column.`);
    const foreignColumns = splitList(definition.foreignColumn);
    if (resultSet !== undefined && foreignColumns.length !== splitList(column).length) {
      throw new ConfigurationError(`'${property}' needs as many foreignColumns as columns.`);
    }

    const container = javaType === undefined ? undefined : this.#containerOf(javaType);
    const elementType =
      ofType ??
      (container ? undefined : javaType) ??
      (typeof nested === 'object' ? this.#typeHeldBy(owner, property) : undefined);
    return {
      property: property || undefined,
      column: composites ? undefined : column,
      composites,
      isId: kind === 'id' || kind === 'idArg',
      isConstructorArg: kind === 'idArg' || kind === 'arg',
      // As in MyBatis, javaType is the property's own type: a <collection> that gives only its element's there holds one.
      collection:
        container ?? (kind === 'collection' && (javaType === undefined || ofType !== undefined) ? 'list' : undefined),
      typeHandler: nested === undefined && select === undefined ? this.#handler(definition) : undefined,
      jdbcType: definition.jdbcType,
      nestedResultMap:
        nested === undefined ? undefined : this.#nested(`${ownerId}/${property}`, nested, elementType, [], location),
      nestedSelect:
        select === undefined
          ? undefined
          : this.#noted(this.#catalog.statements.reference(referredId(this.#namespace, select), location)),
      isLazy: definition.fetchType ? definition.fetchType === 'lazy' : isNested && this.#settings.lazyLoadingEnabled,
      columnPrefix: definition.columnPrefix,
      notNullColumns: splitList(definition.notNullColumn?.replace(/[{}]/g, '')),
      resultSet,
      foreignColumns,
      location,
    };
  }

  #typeHeldBy(owner: ResolvedType, property: string | undefined): TypeSpec | undefined {
    if (owner.kind !== 'class' || !property) return undefined;
    return this.#types.fields.at(owner.class.prototype, pathSegments(property)).field?.heldType;
  }

  #containerOf(javaType: TypeSpec): 'list' | 'set' | undefined {
    const type = this.#types.resolve(javaType);
    if (type.kind === 'value') return type.handler === this.#types.builtIn.array ? 'list' : undefined;
    return type.kind === 'list' || type.kind === 'set' ? type.kind : undefined;
  }

  #handler({ javaType, jdbcType, typeHandler }: Typed): TypeHandler | undefined {
    if (typeHandler !== undefined) return this.#types.named(typeHandler, javaType);
    return javaType === undefined ? undefined : this.#types.forType(javaType, jdbcType);
  }

  #discriminator(
    ownerId: string,
    definition: DiscriminatorDefinition,
    type: TypeSpec | undefined,
    mappings: readonly ResultMapping[],
  ): Discriminator {
    const { column, jdbcType, location } = definition;
    checkJdbcType(jdbcType, location);
    try {
      const cases = definition.cases.map(
        ({ value, resultMap }) =>
          [value, this.#nested(`${ownerId}[${value}]`, resultMap, type, mappings, location)] as const,
      );
      return { column, jdbcType, typeHandler: this.#handler(definition), cases: new Map(cases), location };
    } catch (error) {
      throw withContext(error, { location });
    }
  }

  #nested(
    id: string,
    nested: string | ResultMapBody,
    defaultType: TypeSpec | undefined,
    enclosing: readonly ResultMapping[],
    location: SourceLocation | undefined,
  ): Reference<ResultMap> {
    if (typeof nested === 'string') {
      return this.#noted(this.#catalog.resultMaps.reference(referredId(this.#namespace, nested), location));
    }
    const body = { ...nested, type: nested.type ?? defaultType, location: nested.location ?? location };
    return resolvedReference(this.#link(id, body, enclosing));
  }

  #noted<T>(reference: Reference<T>): Reference<T> {
    this.references.push(reference);
    return reference;
  }
}

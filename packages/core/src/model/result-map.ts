import type { SourceLocation } from '../errors/tybatis-error.js';
import type { MappedStatement } from './mapped-statement.js';
import type { Reference } from './reference.js';
import type { Class, TypeHandler } from './type-handler.js';

/** What a result type turns out to be. `object` and `map` are both plain objects, but a map keeps its labels. */
export type ResolvedType =
  | { readonly kind: 'value'; readonly handler: TypeHandler }
  | { readonly kind: 'class'; readonly class: Class }
  | { readonly kind: 'object' | 'map' | 'list' | 'set' };

export interface ResultMapping {
  /** A property path, or a constructor argument's name. */
  readonly property: string | undefined;
  readonly column: string | undefined;
  /** For a nested select with `column="{key=column, …}"`. */
  readonly composites: readonly { readonly property: string; readonly column: string }[] | undefined;
  readonly isId: boolean;
  readonly isConstructorArg: boolean;
  /** What holds nested objects, if the mapper says that there are several. */
  readonly collection: 'list' | 'set' | undefined;
  /** Named by `typeHandler` or found by `javaType`. */
  readonly typeHandler: TypeHandler | undefined;
  readonly jdbcType: string | undefined;
  readonly nestedResultMap: Reference<ResultMap> | undefined;
  readonly nestedSelect: Reference<MappedStatement> | undefined;
  readonly isLazy: boolean;
  readonly columnPrefix: string | undefined;
  readonly notNullColumns: readonly string[];
  readonly resultSet: string | undefined;
  readonly foreignColumns: readonly string[];
  readonly location: SourceLocation | undefined;
}

export interface Discriminator {
  readonly column: string;
  readonly typeHandler: TypeHandler | undefined;
  readonly jdbcType: string | undefined;
  readonly cases: ReadonlyMap<string, Reference<ResultMap>>;
  readonly location: SourceLocation | undefined;
}

export interface ResultMap {
  readonly id: string;
  readonly type: ResolvedType;
  /** Its own first, then those it inherits. */
  readonly mappings: readonly ResultMapping[];
  readonly discriminator: Discriminator | undefined;
  readonly autoMapping: boolean | undefined;
  readonly location: SourceLocation | undefined;
}

/** Whether results of the type keep their columns' labels: a map, or a class that is a `Map`. */
export function isMapType(type: ResolvedType): boolean {
  return type.kind === 'map' || (type.kind === 'class' && (type.class === Map || type.class.prototype instanceof Map));
}

/** The map, and every map that a discriminator can put in its place. */
function variantsOf(resultMap: ResultMap): ResultMap[] {
  const variants = new Set([resultMap]);
  for (const { discriminator } of variants) {
    for (const reference of discriminator?.cases.values() ?? []) variants.add(reference.find() ?? resultMap);
  }
  return [...variants];
}

/** Whether several rows can make one result. */
export function isJoined(resultMap: ResultMap): boolean {
  return variantsOf(resultMap).some(({ mappings }) =>
    mappings.some(({ nestedResultMap, resultSet }) => nestedResultMap && resultSet === undefined),
  );
}

/** The map, and every map that its rows can reach through cases and nested maps. */
export function reachableFrom(resultMap: ResultMap): ResultMap[] {
  const reached = new Set([resultMap]);
  for (const { mappings, discriminator } of reached) {
    const references = [
      ...mappings.map(({ nestedResultMap }) => nestedResultMap),
      ...(discriminator?.cases.values() ?? []),
    ];
    for (const reference of references) reached.add(reference?.find() ?? resultMap);
  }
  return [...reached];
}

export function hasNestedSelects(resultMap: ResultMap): boolean {
  return reachableFrom(resultMap).some(({ mappings }) => mappings.some(({ nestedSelect }) => nestedSelect));
}

/** Whether each row is one result of one shape, with nothing more to load. */
export function isFlat({ discriminator, mappings }: ResultMap): boolean {
  return !discriminator && !mappings.some(({ nestedResultMap, nestedSelect }) => nestedResultMap || nestedSelect);
}

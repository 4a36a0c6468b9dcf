import type { SourceLocation } from '../errors/tybatis-error.js';
import type { CacheDefinition, MapperClass } from '../model/definitions.js';
import { callerLocation } from '../support/caller-location.js';

/** Decorates a mapper class, under standard decorators or `experimentalDecorators`. */
export type MapperDecorator = (type: abstract new () => object, context?: unknown) => void;

export interface ClassModel {
  namespace?: string;
  location?: SourceLocation;
  cache?: CacheDefinition;
  cacheRef?: string;
  allowMissingStatements?: boolean;
}

type Change = (type: { readonly name: string }) => ClassModel;

/** Applied when asked for, as a minified class may be given its name back after it was decorated. */
const changes = new WeakMap<object, Change[]>();

export function describe(change: Change): MapperDecorator {
  return (type) => {
    changes.set(type, [...(changes.get(type) ?? []), change]);
  };
}

/** What the class's own decorators say. */
export function classModelOf(type: unknown): ClassModel {
  return Object.assign({}, ...(changes.get(type as object) ?? []).map((change) => change(type as MapperClass)));
}

/** The namespace of a mapper class; undefined for anything else. */
export function mapperNamespace(type: unknown): string | undefined {
  return classModelOf(type).namespace;
}

/**
 * Makes a class a mapper. The namespace is the class's name by default. With `allowMissingStatements`, a method that has
 * no statement fails when it is called, and not at start-up.
 */
export function Mapper(namespace?: string, options?: { readonly allowMissingStatements?: boolean }): MapperDecorator {
  const location = callerLocation(Mapper);
  return describe(({ name }) => ({
    namespace: namespace ?? name,
    location,
    allowMissingStatements: options?.allowMissingStatements,
  }));
}

/** Gives the mapper's namespace a cache, as `<cache>` does. */
export function CacheNamespace(cache: CacheDefinition = {}): MapperDecorator {
  const location = callerLocation(CacheNamespace);
  return describe(() => ({ cache: { location, ...cache } }));
}

/** Shares another namespace's cache, as `<cache-ref>` does. */
export function CacheNamespaceRef(other: string | MapperClass): MapperDecorator {
  return describe(() => ({ cacheRef: typeof other === 'string' ? other : (mapperNamespace(other) ?? other.name) }));
}

import { LRUCache } from 'lru-cache';
import type { SourceLocation } from '../errors/tybatis-error.js';
import { ParameterError } from '../errors/usage-errors.js';
import { propertyReader, type Scope, Traced, untraced } from '../expression/index.js';
import type { ParameterMapping } from '../model/bound-sql.js';
import { isScalar, NamedParameters } from '../model/parameter.js';
import type { TypeRegistry } from '../types/type-registry.js';
import type { Placeholder } from './placeholder.js';

const COLLECTION_NAMES = ['list', 'collection', 'array'];
const readers = new LRUCache<string, (target: unknown) => unknown>({ max: 2000, memoMethod: propertyReader });

function unknownName(name: string, known: readonly string[]): ParameterError {
  return new ParameterError(`There is no parameter '${name}'. The names are: ${known.join(', ')}.`);
}

/** The names that one rendering can see. Bindings live here, so the caller's object is never changed. */
export class ParameterScope implements Scope {
  /** Where the part that is being rendered stands, for errors. */
  location: SourceLocation | undefined;
  readonly #parameter: unknown;
  readonly #isScalar: boolean;
  readonly #databaseId: string | undefined;
  readonly #types: TypeRegistry;
  #bindings: Map<string, unknown> | undefined;
  #traces: Map<string, Traced> | undefined;
  /** The object that the last value was a field of. */
  #owner: unknown;

  constructor(parameter: unknown, databaseId: string | undefined, types: TypeRegistry) {
    this.#parameter = parameter ?? null;
    this.#isScalar = isScalar(parameter);
    this.#databaseId = databaseId;
    this.#types = types;
  }

  /** The name's binding, with its trace if it has one, or undefined. */
  binding(name: string): unknown {
    return this.traceOf(name) ?? this.#bindings?.get(name);
  }

  traceOf(name: string): Traced | undefined {
    return this.#traces?.get(name);
  }

  /** Binds a name, or with undefined frees it. */
  bind(name: string, value: unknown): void {
    this.#bindings ??= new Map();
    this.#bindings.set(name, untraced(value));
    if (value instanceof Traced) {
      this.#traces ??= new Map();
      this.#traces.set(name, value);
    } else this.#traces?.delete(name);
  }

  lookup(name: string): unknown {
    const bound = this.#bindings?.get(name);
    if (bound !== undefined) return bound;
    if (name === '_parameter') return this.#parameter;
    if (name === '_databaseId') return this.#databaseId ?? null;
    if (this.#isScalar) return this.#parameter;

    const parameter = this.#parameter as Record<string, unknown>;
    if (Array.isArray(parameter) || parameter instanceof Set) {
      if (COLLECTION_NAMES.includes(name)) return parameter;
      throw unknownName(name, COLLECTION_NAMES);
    }
    if (Object.hasOwn(parameter, name)) return parameter[name] ?? null;
    if (parameter instanceof NamedParameters) throw unknownName(name, Object.keys(parameter));
    return readers.memo(name)(parameter);
  }

  valueFor({ mapping, root, rest, field }: Placeholder): unknown {
    this.#owner = undefined;
    if (mapping.mode === 'OUT') return null;
    if ((this.#isScalar || this.#hasTypeHandler()) && this.#isFree(root)) return this.#parameter;
    const start = this.lookup(root);
    if (!field) return rest ? rest(start) : start;
    if (field.read) {
      this.#owner = field.toOwner ? field.toOwner(start) : start;
      return field.read(this.#owner);
    }
    if (this.#bindings?.get(root) === undefined) this.#owner = this.#parameter;
    return start;
  }

  /** The mapping for the value that `valueFor` has just given. */
  mappingFor({ mapping, field }: Placeholder): ParameterMapping {
    const type = (this.#owner as object | null | undefined)?.constructor;
    return this.#types.fields.of(type, field?.name)?.mappingFor(mapping) ?? mapping;
  }

  #isFree(name: string): boolean {
    return (
      this.#bindings?.get(name) === undefined && name !== '_databaseId' && (this.#isScalar || name !== '_parameter')
    );
  }

  /** An instance of a class with its own handler is one value too. A handler for plain objects or arrays makes none so. */
  #hasTypeHandler(): boolean {
    if (!this.#types.hasRegistrations) return false;
    const handler = this.#types.forValue(this.#parameter);
    return handler !== undefined && handler !== this.#types.forValue({}) && !Array.isArray(this.#parameter);
  }
}

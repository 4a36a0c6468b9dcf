import { TybatisError } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { ParameterMapping } from '../model/bound-sql.js';
import { type FieldType, fieldTypesOf, hasFieldTypes } from '../model/field-types.js';
import type { Class, TypeHandler, TypeSpec } from '../model/type-handler.js';
import type { Makers } from '../support/property-path.js';
import { checkJdbcType } from './check-jdbc-type.js';
import type { TypeRegistry } from './type-registry.js';

/** One entry of a class's `fieldTypes`, as one configuration reads it. */
export class TypedField {
  readonly jdbcType: string | undefined;
  readonly isPrimitive: boolean;
  readonly class: Class | undefined;
  readonly collection: 'list' | 'set' | undefined;
  /** The type of the results that it holds. */
  readonly heldType: TypeSpec | undefined;
  readonly #javaType: TypeSpec | undefined;
  readonly #named: TypeHandler | undefined;
  readonly #types: TypeRegistry;
  readonly #mappings = new WeakMap<ParameterMapping, ParameterMapping>();

  constructor({ javaType, ofType, jdbcType, typeHandler, primitive }: FieldType, types: TypeRegistry) {
    checkJdbcType(jdbcType);
    const type = types.resolve(javaType);
    this.jdbcType = jdbcType;
    this.isPrimitive = primitive === true;
    this.class = type.kind === 'class' ? type.class : undefined;
    const isArray = type.kind === 'value' && type.handler === types.builtIn.array;
    this.collection = type.kind === 'list' || type.kind === 'set' ? type.kind : isArray ? 'list' : undefined;
    const held = this.collection ? ofType : javaType;
    this.heldType = held !== undefined && types.forType(held) === types.builtIn.any ? undefined : held;
    this.#javaType = javaType;
    this.#named = typeHandler === undefined ? undefined : types.named(typeHandler, javaType);
    this.#types = types;
  }

  handler(jdbcType = this.jdbcType): TypeHandler | undefined {
    return this.#named ?? (this.#javaType === undefined ? undefined : this.#types.forType(this.#javaType, jdbcType));
  }

  /** What a `#{}` that ends in this field, and has no handler, says of its value. */
  mappingFor(written: ParameterMapping): ParameterMapping {
    let mapping = this.#mappings.get(written);
    if (!mapping) {
      const jdbcType = written.jdbcType ?? this.jdbcType;
      const handler = this.handler(jdbcType);
      const typeHandler = this.#named || (handler && this.#changesValues(handler)) ? handler : undefined;
      const isSame = !typeHandler && jdbcType === written.jdbcType;
      mapping = isSame ? written : Object.freeze({ ...written, jdbcType, typeHandler });
      this.#mappings.set(written, mapping);
    }
    return mapping;
  }

  /** Numbers, text and the like bind well by their own type. */
  #changesValues(handler: TypeHandler): boolean {
    const { date, time, json } = this.#types.builtIn;
    return !this.#types.isBuiltIn(handler) || [date, time, json].includes(handler);
  }
}

/** Getters are not called: they may throw on an object that was made only to be looked at. */
function storedIn(owner: object, name: string): unknown {
  return owner instanceof Map ? owner.get(name) : Object.getOwnPropertyDescriptor(owner, name)?.value;
}

/** The typed fields of one configuration. Each is resolved when it is first needed. */
export class TypedFields {
  readonly #types: TypeRegistry;
  readonly #resolved = new WeakMap<FieldType, TypedField>();

  constructor(types: TypeRegistry) {
    this.#types = types;
  }

  of(type: unknown, name: string | undefined): TypedField | undefined {
    if (!hasFieldTypes(type) || name === undefined) return undefined;
    const declared = fieldTypesOf(type).get(name);
    return declared && (this.#resolved.get(declared) ?? this.#resolve(declared, `${type.name}.fieldTypes.${name}`));
  }

  /** The field that a path ends in, and the classes to make on the way where there is no object yet. */
  at(start: object | undefined, path: readonly string[]): { field: TypedField | undefined; makers: Makers } {
    const makers: (Class | undefined)[] = [];
    let field: TypedField | undefined;
    let owner: unknown = start;
    for (const name of path) {
      const object = typeof owner === 'object' && owner !== null ? owner : undefined;
      field = this.of(object && hasFieldTypes(object.constructor) ? object.constructor : field?.class, name);
      makers.push(field?.class);
      owner = object && storedIn(object, name);
    }
    return { field, makers };
  }

  #resolve(declared: FieldType, subject: string): TypedField {
    try {
      const field = new TypedField(declared, this.#types);
      this.#resolved.set(declared, field);
      return field;
    } catch (cause) {
      throw cause instanceof TybatisError ? new ConfigurationError(`${subject}: ${cause.reason}`, { cause }) : cause;
    }
  }
}

import type { TimeZone } from '../driver/time-zone.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { ResolvedType } from '../model/result-map.js';
import type { Settings } from '../model/settings.js';
import type { Class, TypeHandler, TypeHandlerRegistration, TypeHandlerSpec, TypeSpec } from '../model/type-handler.js';
import { builtInHandlerKind, builtInKind } from '../model/type-names.js';
import { type BuiltInHandlers, builtInHandlers } from './built-in-handlers.js';
import { checkJdbcType } from './check-jdbc-type.js';
import { enumByName, enumByOrdinal, isEnum } from './enum-handlers.js';
import { TypeAliases } from './type-aliases.js';
import { TypedFields } from './typed-fields.js';

const ANY = '';

function isHandler(value: unknown): value is TypeHandler {
  const { toDatabase, fromDatabase } = Object(value) as Partial<TypeHandler>;
  return typeof toDatabase === 'function' && typeof fromDatabase === 'function';
}

/** Finds types by name, and handlers by JavaScript type, `javaType` and `jdbcType`. */
export class TypeRegistry {
  readonly aliases = new TypeAliases();
  readonly fields: TypedFields = new TypedFields(this);
  readonly builtIn: BuiltInHandlers;
  readonly zone: TimeZone;
  readonly settings: Readonly<Settings>;
  /** By type, then by jdbcType. */
  readonly #registered = new Map<TypeSpec, Map<string, TypeHandler>>();

  constructor(zone: TimeZone, settings: Readonly<Settings>) {
    this.zone = zone;
    this.settings = settings;
    this.builtIn = builtInHandlers(zone, settings);
  }

  get hasRegistrations(): boolean {
    return this.#registered.size > 0;
  }

  isBuiltIn(handler: TypeHandler): boolean {
    return Object.values(this.builtIn).includes(handler);
  }

  register(registration: TypeHandlerRegistration): void {
    const declared = Object(this.aliases.resolve(registration.handler)) as Partial<TypeHandlerRegistration>;
    const { javaType = declared.javaType, jdbcType = declared.jdbcType } = registration;
    checkJdbcType(jdbcType);
    const handler = this.named(registration.handler, javaType);
    if (javaType === undefined && jdbcType === undefined) return;
    const key = javaType === undefined ? ANY : this.#keyOf(javaType);
    this.#registered.set(key, (this.#registered.get(key) ?? new Map()).set(jdbcType ?? ANY, handler));
  }

  resolve(type: TypeSpec | undefined, jdbcType?: string): ResolvedType {
    if (type === undefined) return { kind: 'object' };
    const handler = this.forType(type, jdbcType);
    if (handler) return { kind: 'value', handler };
    const key = this.#keyOf(type);
    if (typeof key === 'function') return { kind: 'class', class: key as Class };
    return { kind: key === 'map' || key === 'list' || key === 'set' ? key : 'object' };
  }

  /** The handler that a `typeHandler` attribute names. */
  named(spec: TypeHandlerSpec, javaType?: TypeSpec): TypeHandler {
    const resolved = this.aliases.resolve(spec);
    const type = javaType === undefined ? undefined : this.aliases.resolve(javaType);
    if (typeof resolved === 'string') {
      const kind = builtInHandlerKind(resolved);
      if (kind === 'enum') return enumByName(type);
      if (kind === 'enumordinal') return enumByOrdinal(type);
      if (kind) return this.builtIn[kind];
      throw new ConfigurationError(
        `The type handler '${resolved}' is not registered. Give it a <typeAlias>, or name its module (./handlers.js#Name).`,
      );
    }
    const handler: unknown = typeof resolved === 'function' ? Reflect.construct(resolved, [type]) : resolved;
    if (isHandler(handler)) return handler;
    const name = typeof spec === 'string' ? `'${spec}'` : 'This';
    throw new ConfigurationError(`${name} is not a type handler: it needs toDatabase and fromDatabase methods.`);
  }

  /** The handler for a `javaType`: a registered one, else a built-in one. */
  forType(type: TypeSpec, jdbcType?: string): TypeHandler | undefined {
    const key = this.#keyOf(type);
    const registered = this.registeredFor(key, jdbcType);
    if (registered) return registered;
    if (typeof key === 'string') return Object.hasOwn(this.builtIn, key) ? this.builtIn[key as 'any'] : undefined;
    return isEnum(key) ? this.named(this.settings.defaultEnumTypeHandler, key) : undefined;
  }

  /** The user's handler for a value of this JavaScript type, if there is one. */
  forValue(value: unknown, jdbcType?: string): TypeHandler | undefined {
    if (this.#registered.size === 0) return undefined;
    if (typeof value === 'number') {
      const kinds = Number.isInteger(value) ? ['int', 'long', 'number'] : ['double', 'number'];
      return kinds.map((kind) => this.registeredFor(kind, jdbcType)).find(Boolean);
    }
    for (let type = Object.getPrototypeOf(value); type; type = Object.getPrototypeOf(type)) {
      const handler = type.constructor && this.registeredFor(this.#keyOf(type.constructor), jdbcType);
      if (handler) return handler;
    }
    return undefined;
  }

  /** The conversion that a class field asks for by its initial value. */
  forInitialValue(value: unknown, jdbcType?: string): TypeHandler | undefined {
    if (value === null || value === undefined) return undefined;
    const { constructor: type } = Object(value);
    return this.forValue(value, jdbcType) ?? (type && this.forType(type, jdbcType));
  }

  /** The user's handler for a built-in kind or another type's key; for a jdbcType alone, without one. */
  registeredFor(key: TypeSpec | undefined, jdbcType: string | undefined): TypeHandler | undefined {
    const handlers = this.#registered.get(key ?? ANY);
    if (!handlers) return undefined;
    const handler = handlers.get(jdbcType ?? ANY) ?? handlers.get(ANY);
    // A type with one handler and no built-in one uses it whatever the jdbcType.
    const hasDefault = key === undefined || (typeof key === 'string' && !key.startsWith(':'));
    return handler ?? (handlers.size === 1 && !hasDefault ? handlers.values().next().value : undefined);
  }

  /** A built-in kind, a class or enum, or a name nobody registered, marked so that it is no built-in kind. */
  #keyOf(type: TypeSpec): TypeSpec {
    const resolved = this.aliases.resolve(type);
    return builtInKind(resolved) ?? (typeof resolved === 'string' ? `:${resolved}` : resolved);
  }
}

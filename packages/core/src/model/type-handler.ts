import type { Column } from '../driver/result-set.js';

/** Converts between a program's values and the database's. It is never given `null`. */
export interface TypeHandler<T = unknown> {
  toDatabase(value: T, jdbcType: string | undefined): unknown;
  fromDatabase(value: unknown, column: Column): T | null;
}

export type Class<T = unknown> = abstract new (...args: never[]) => T;

/** A type: an alias, a Java name, a class, or an enum object. */
export type TypeSpec = string | object;

/** A handler: an alias, the name of one of MyBatis's, an instance, or a class, which is given the `javaType` it serves. */
export type TypeHandlerSpec = string | TypeHandler | Class<TypeHandler>;

/** A `<typeHandler>` element. A handler class may carry these as static `javaType` and `jdbcType` fields. */
export interface TypeHandlerRegistration {
  readonly handler: TypeHandlerSpec;
  readonly javaType?: TypeSpec;
  readonly jdbcType?: string;
}

import type { TypeHandler } from '../types/type-handler.js';
import type { ParameterMode } from './definitions.js';

/** What one `#{}` says about its value. */
export interface ParameterMapping {
  readonly property: string;
  readonly mode?: ParameterMode;
  readonly jdbcType?: string;
  /** Named by `typeHandler` or found by `javaType`. Without one, the value's own type decides. */
  readonly typeHandler?: TypeHandler;
  /** For an OUT cursor: the full id of the map for its rows. */
  readonly resultMap?: string;
  readonly numericScale?: number;
}

/** The SQL of one call and its values. It belongs to that call, so an interceptor may edit it. */
export class BoundSql {
  /** With `?` placeholders on every database; `??` is a literal `?`. */
  sql: string;
  /** One for each placeholder, before type handlers. */
  values: unknown[];
  /** In step with `values`. A value beyond its end is bound by its own type. */
  parameterMappings: ParameterMapping[];
  readonly parameterObject: unknown;

  constructor(
    sql: string,
    values: unknown[] = [],
    parameterMappings: ParameterMapping[] = [],
    parameterObject?: unknown,
  ) {
    this.sql = sql;
    this.values = values;
    this.parameterMappings = parameterMappings;
    this.parameterObject = parameterObject;
  }
}

export interface SqlSource {
  getBoundSql(parameter: unknown): BoundSql;
}

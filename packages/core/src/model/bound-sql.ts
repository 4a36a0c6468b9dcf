import type { Spliced } from '@tybatis/sql';
import type { Preview } from './preview.js';
import type { ScriptNode } from './script.js';
import type { TypeHandler } from './type-handler.js';

export type ParameterMode = 'IN' | 'OUT' | 'INOUT';

/** What one `#{}` says about its value. */
export interface ParameterMapping {
  readonly property: string;
  readonly mode?: ParameterMode;
  readonly jdbcType?: string;
  /** The JDBC type that a built-in `javaType` stands for. */
  readonly impliedJdbcType?: string;
  /** Named by `typeHandler` or found by `javaType`. Without one, the value's own type decides. */
  readonly typeHandler?: TypeHandler;
  /** For an OUT cursor: the full id of the map for its rows. */
  readonly resultMap?: string;
  readonly numericScale?: number;
}

export function isOutput({ mode }: ParameterMapping): boolean {
  return mode === 'OUT' || mode === 'INOUT';
}

const ADDED: ParameterMapping = Object.freeze({ property: '(added by an interceptor)' });

/** The SQL of one call and its values. It belongs to that call, so an interceptor may edit it. */
export class BoundSql {
  /** With `?` placeholders on every database; `??` is a literal `?`. */
  sql: string;
  /** One for each placeholder, before type handlers. */
  values: unknown[];
  /** In step with `values`. A value beyond its end is bound by its own type. */
  parameterMappings: ParameterMapping[];
  readonly parameterObject: unknown;
  /** How many of the WHERE's last AND-ed terms were added for the caller, as for a version. The write guard leaves them out. */
  declare implicitConditions?: number;
  /** Set when a tool asks what a call would send. Nothing will run, and the parameter and values are stand-ins. */
  declare preview?: Preview;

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

  /** Takes the SQL that `@tybatis/sql` spliced from this one. `resolve` gives the value for each one that the edit added. */
  apply<T>({ sql, sources }: Spliced<T>, resolve: (added: T) => unknown = (added) => added): this {
    const { values, parameterMappings } = this;
    this.sql = sql;
    this.values = new Array(sources.length);
    this.parameterMappings = new Array(sources.length);
    for (let i = 0; i < sources.length; i++) {
      const source = sources[i] as (typeof sources)[number];
      const isOwn = typeof source === 'number';
      this.values[i] = isOwn ? values[source] : resolve(source.value);
      this.parameterMappings[i] = (isOwn && parameterMappings[source]) || ADDED;
    }
    return this;
  }
}

export interface SqlSource {
  /** For tools: the script, with its includes and properties in place. Absent for providers and other languages. */
  readonly script?: readonly ScriptNode[];
  getBoundSql(parameter: unknown): BoundSql;
}

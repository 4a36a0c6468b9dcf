import type { SourceLocation } from '../errors/tybatis-error.js';
import type { TypeHandlerSpec, TypeSpec } from './type-handler.js';

/** What a `<resultMap>` holds, and so an `<association>`, `<collection>` or `<case>` that is written in place. */
export interface ResultMapBody {
  readonly type?: TypeSpec;
  readonly autoMapping?: boolean;
  /** In the order of the file. */
  readonly mappings?: readonly ResultMappingDefinition[];
  readonly discriminator?: DiscriminatorDefinition;
  readonly location?: SourceLocation;
}

export interface ResultMapDefinition extends ResultMapBody {
  readonly id: string;
  readonly extends?: string;
}

export interface ResultMappingDefinition {
  /** The element's name. `result` by default. */
  readonly kind?: 'id' | 'result' | 'idArg' | 'arg' | 'association' | 'collection';
  /** For a constructor argument, its `name`. */
  readonly property?: string;
  /** A label or, for a nested select, `{key=column, …}`. */
  readonly column?: string;
  readonly javaType?: TypeSpec;
  readonly ofType?: TypeSpec;
  readonly jdbcType?: string;
  readonly typeHandler?: TypeHandlerSpec;
  readonly select?: string;
  readonly fetchType?: 'lazy' | 'eager';
  /** An id, or a map written in place. The latter's type defaults to `ofType`, then to `javaType`. */
  readonly resultMap?: string | ResultMapBody;
  readonly columnPrefix?: string;
  readonly notNullColumn?: string;
  readonly resultSet?: string;
  readonly foreignColumn?: string;
  readonly location?: SourceLocation;
}

export interface DiscriminatorDefinition {
  readonly column: string;
  readonly javaType?: TypeSpec;
  readonly jdbcType?: string;
  readonly typeHandler?: TypeHandlerSpec;
  /** A map written in place adds to the enclosing map's mappings, and has its type by default. */
  readonly cases: readonly { readonly value: string; readonly resultMap: string | ResultMapBody }[];
  readonly location?: SourceLocation;
}

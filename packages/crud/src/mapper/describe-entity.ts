import { type Configuration, type MapperClass, mapperNamespace, type TypeSpec } from '@tybatis/core';
import type { EntityClass, FieldOptions, IdType } from '../entity/declarations.js';
import { tableOfMapper } from '../entity/tables.js';

export interface EntityDescription {
  readonly type: EntityClass;
  /** Quoted, as in SQL. */
  readonly table: string;
  readonly fields: readonly {
    readonly property: string;
    /** Its exact name. */
    readonly column: string;
    /** Quoted, as in SQL. */
    readonly sql: string;
    readonly isId: boolean;
    readonly idType?: IdType;
    readonly isVersion: boolean;
    readonly isLogic: boolean;
    readonly isSelected: boolean;
    readonly isReadOnly: boolean;
    readonly fill?: FieldOptions['fill'];
    readonly javaType?: TypeSpec;
    readonly hasHandler: boolean;
    readonly initial: unknown;
  }[];
}

/** For tools: the table and columns of one of a configuration's mappers. Undefined if it is no `BaseMapper`. */
export function describeEntity(mapper: MapperClass, configuration: Configuration): EntityDescription | undefined {
  if (!configuration.getMappers().includes(mapper)) return undefined;
  const table = tableOfMapper(configuration, mapperNamespace(mapper) ?? '');
  if (!table) return undefined;
  const fields = table.fields.map((field) => {
    const { property, column, sql, declared, initial } = field;
    return {
      property,
      column,
      sql,
      isId: field === table.id,
      idType: field === table.id ? table.idType : undefined,
      isVersion: field === table.version,
      isLogic: field === table.logic?.field,
      isSelected: declared.select !== false,
      isReadOnly: declared.readOnly === true,
      fill: declared.fill,
      javaType: declared.javaType,
      hasHandler: declared.typeHandler !== undefined,
      initial,
    };
  });
  return { type: table.type, table: table.sql, fields };
}

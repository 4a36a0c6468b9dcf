import { ConfigurationError, extendMappers, type MapperClass } from '@tybatis/core';
import type { EntityClass } from '../entity/declarations.js';
import type { Table } from '../entity/table.js';
import { noteMapper, tableOf, tableOfMapper } from '../entity/tables.js';
import { bindCalls, CrudMapper } from './crud-mapper.js';
import { definitionsOf } from './statements.js';

/** What a mapper gets from `BaseMapper`. */
export interface BaseMapper<Entity extends object> extends CrudMapper<Entity> {}

/** A class for an entity's mapper to extend, with methods that read and write its table. */
export function BaseMapper<Entity extends object>(entity: EntityClass<Entity>): MapperClass<BaseMapper<Entity>> {
  if (typeof entity !== 'function')
    throw new ConfigurationError("BaseMapper takes an entity's class. Do the two modules import each other?");
  class EntityMapper extends CrudMapper<Entity> {}
  extendMappers(EntityMapper, {
    define({ configuration, namespace, location, mappingOf }) {
      const table = tableOf(entity, configuration, mappingOf);
      noteMapper(configuration, namespace, table);
      return definitionsOf(table, location);
    },
    bind(mapper, context) {
      const table = tableOfMapper(context.runner.configuration, context.namespace) as Table;
      bindCalls(mapper as CrudMapper<object>, { ...context, table });
    },
  });
  return EntityMapper;
}

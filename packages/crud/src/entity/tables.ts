import type { Configuration, ParameterDefinition, ParameterMapping } from '@tybatis/core';
import type { EntityClass } from './declarations.js';
import { Table } from './table.js';

type MappingOf = (definition: ParameterDefinition) => ParameterMapping;

interface Tables {
  readonly byType: Map<EntityClass, Table>;
  readonly byNamespace: Map<string, Table>;
}

const known = new WeakMap<Configuration, Tables>();

function tablesIn(configuration: Configuration): Tables {
  const tables = known.get(configuration) ?? { byType: new Map(), byNamespace: new Map() };
  known.set(configuration, tables);
  return tables;
}

export function tableOf(type: EntityClass, configuration: Configuration, mappingOf: MappingOf): Table {
  const { byType } = tablesIn(configuration);
  const table = byType.get(type) ?? new Table(type, configuration, mappingOf);
  byType.set(type, table);
  return table;
}

export function noteMapper(configuration: Configuration, namespace: string, table: Table): void {
  tablesIn(configuration).byNamespace.set(namespace, table);
}

/** The table of the BaseMapper with this namespace. */
export function tableOfMapper(configuration: Configuration, namespace: string): Table | undefined {
  return tablesIn(configuration).byNamespace.get(namespace);
}

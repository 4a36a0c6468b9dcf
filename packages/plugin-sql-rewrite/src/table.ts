import type { TableFunction, TableReference } from '@tybatis/sql';
import { matcherOf, type Names } from './name-list.js';

/** A table as a statement names it, without quotes and in the case in which it is written. */
export interface Table {
  readonly name: string;
  readonly schema: string | undefined;
}

export function tableOf(source: TableReference | TableFunction): Table {
  return { name: source.name.value, schema: source.kind === 'table' ? source.qualifiers.at(-1)?.value : undefined };
}

/** Matches `name` in any schema, and `schema.name` in that one, whatever their case. */
export function tableMatcher(names: Names | undefined): (table: Table) => boolean {
  const matches = matcherOf(names, { ignoreCase: true });
  return ({ name, schema }) => matches(name) || (schema !== undefined && matches(`${schema}.${name}`));
}

import type { SqlSyntax } from '../sql-syntax.js';
import { nameKey } from '../structure/names.js';
import type { Name, TableReference } from '../structure/nodes.js';
import type { ValueUse } from './value-use.js';

/** Something in FROM. Without a table, its columns are not a table's own. */
export interface Relation {
  readonly name: Name | undefined;
  readonly table: TableReference | undefined;
}

/** What a name can mean at some place. */
export interface ColumnScope {
  readonly relations: readonly Relation[];
  /** The aliases of the select list. */
  readonly labels?: readonly Name[];
  readonly outer: ColumnScope | undefined;
}

type Place = Pick<ValueUse, 'table' | 'column'>;

const NOWHERE: Place = { table: undefined, column: undefined };
export const OPAQUE: Relation = { name: undefined, table: undefined };

const alike = (a: Name | undefined, b: Name | undefined): boolean => a?.value.toLowerCase() === b?.value.toLowerCase();

function among(relations: readonly Relation[], column: Name | undefined, syntax: SqlSyntax): Place {
  const tables = relations.flatMap(({ table }) => table ?? []);
  if (tables.length === 0 || tables.length < relations.length) return NOWHERE;
  const keys = tables.map(({ qualifiers, name }) =>
    JSON.stringify([...qualifiers, name].map((part) => nameKey(part, syntax))),
  );
  return { table: new Set(keys).size === 1 ? tables[0] : undefined, column };
}

/** The table and column that a name surely means. Only the schema knows whether a subquery's bare name is an outer table's. */
export function placeOf(path: readonly Name[], innermost: ColumnScope | undefined, syntax: SqlSyntax): Place {
  const [column, qualifier, schema] = path.toReversed();
  const scopes: ColumnScope[] = [];
  for (let scope = innermost; scope; scope = scope.outer) scopes.push(scope);
  const all = scopes.flatMap(({ relations }) => relations);
  if (!qualifier) {
    const isLabel = scopes.some(({ labels }) => labels?.some((label) => alike(label, column)));
    return isLabel ? NOWHERE : among(all, column, syntax);
  }
  const named = all.filter(({ name }) => alike(name, qualifier));
  if (schema) {
    return among(
      named.filter(({ table }) => alike(table?.qualifiers.at(-1) ?? schema, schema)),
      column,
      syntax,
    );
  }
  const key = nameKey(qualifier, syntax);
  for (const { relations } of scopes) {
    const exact = relations.filter(({ name }) => name && nameKey(name, syntax) === key);
    if (exact.length > 0) return among(exact, column, syntax);
  }
  return among(named, column, syntax);
}

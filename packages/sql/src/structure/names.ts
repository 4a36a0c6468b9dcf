import type { SqlSyntax } from '../sql-syntax.js';
import type { Name, TableReference } from './nodes.js';
import type { Reader } from './reader.js';

/** Text that is equal for two names only if the database surely takes them for the same. */
export function nameKey({ value, isQuoted }: Name, syntax: SqlSyntax): string {
  const keepsCase = syntax.name === 'mysql' || (isQuoted && syntax.name !== 'sqlite');
  return keepsCase ? value : value.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** In doubt a name is a table's: a filter on a WITH query does no harm, and a table left unfiltered does. */
export function isWithQuery(reader: Reader, name: Name): boolean {
  const key = nameKey(name, reader.syntax);
  for (let scope = reader.scope; scope; scope = scope.outer) if (scope.names.has(key)) return true;
  return false;
}

type TableTraits = Pick<TableReference, 'qualifiers' | 'name'> & Partial<TableReference>;

/** The reference that has just been read. */
export function tableSince(reader: Reader, start: number, traits: TableTraits): TableReference {
  const usual = { alias: undefined, renamesColumns: false, isTarget: false, isBare: false };
  return { ...reader.since(start), kind: 'table', ...usual, ...traits };
}

/** Notes the table that a path names, unless it names a WITH query or a function. */
export function readBareTable(reader: Reader): TableReference {
  const { start } = reader;
  const qualifiers = reader.path();
  const name = qualifiers.pop() as Name;
  const table = tableSince(reader, start, { qualifiers, name, isBare: true });
  if (reader.peek() === '(')
    reader.functions.push({ ...reader.since(start), kind: 'function', name, alias: undefined });
  else if (qualifiers.length > 0 || !isWithQuery(reader, name)) reader.tables.push(table);
  return table;
}

import type { Edit, Part, Select, SqlStructure, TableReference } from '@tybatis/sql';
import { refuse } from './rewriter.js';
import { bare, insertAt, labelOf, operandsOf, usesOf } from './sources.js';

/** Whether a star would show a column that is added to the select's FROM. */
function showsEveryColumn({ items, from }: Select): boolean {
  const groups = operandsOf([from]).flatMap((source) => (source.kind === 'group' ? [labelOf(source)] : []));
  return items.some(({ isStar, path = [] }) => {
    const qualifier = path.at(-1)?.value.toLowerCase();
    return isStar && (qualifier === undefined || groups.includes(qualifier));
  });
}

/** What the SQL asks of a table that a subquery in its place would not have. */
function lostInSubquery(
  table: TableReference,
  structure: SqlStructure,
  select: Select | undefined,
): string | undefined {
  const label = labelOf(table) ?? '';
  const uses = usesOf(label, structure);
  // This is more than an error: MariaDB 10.11 crashes when it looks for `db.t.column` in a subquery called t.
  // A filter writes such a column itself, for another table of that name.
  const hasNamesake = operandsOf([select?.from]).some(
    (other) =>
      other !== table &&
      other.kind === 'table' &&
      !other.alias &&
      other.qualifiers.length > 0 &&
      labelOf(other) === label,
  );
  if (hasNamesake || uses.some(({ hasSchema }) => hasSchema)) return 'its schema';
  if (structure.syntax.name !== 'sqlite') return undefined;
  const columns = uses.map(({ end }) =>
    bare(structure.tokensOf({ start: end, end: structure.sql.length })[1]?.text ?? ''),
  );
  if (columns.includes('rowid') || columns.includes('_rowid_')) return 'its rowid';
  // As likely a column of the table's own, which is no reason to refuse.
  return columns.includes('oid') && !(select && showsEveryColumn(select)) ? 'its oid' : undefined;
}

/** Whether a join in the select could end up two outer joins deep, where MySQL 5.7 loses rows of a nested join. */
function mayNestDeeply(select: Select, { statements }: SqlStructure): boolean {
  if (!statements.some((each) => each.kind === 'query' && each.terms.includes(select))) return true;
  const sources = [select.from];
  for (const source of sources) {
    if (source?.kind === 'group') return true;
    if (source?.kind !== 'join') continue;
    if (source.type === 'right' && source.left.kind === 'join') return true;
    if (source.type === 'left' && source.right.kind === 'join') return true;
    sources.push(source.left, source.right);
  }
  return false;
}

/** MySQL's FOR UPDATE does not reach into a subquery, so the subquery repeats it. */
function lockingOf<T>(select: Select | undefined, structure: SqlStructure): Part<T>[] {
  const query = structure.statements.find((each) => each.kind === 'query' && each.terms.at(-1) === select);
  const locking = query?.kind === 'query' ? query.locking : undefined;
  if (!locking) return [];
  if (structure.tokensOf(locking).some(({ text }) => /^of$/i.test(text)))
    refuse('A select of * with FOR UPDATE OF cannot be filtered in a join that has no ON.');
  return [' ', locking];
}

/**
 * Filters a table for which no ON or WHERE will do, as in LEFT JOIN … USING. Joined to one row on the condition,
 * it is still a table, with its key, schema and system columns, and can be written.
 */
export function filterInPlace<T>(
  table: TableReference,
  condition: readonly Part<T>[],
  { structure, select, newName }: { structure: SqlStructure; select: Select | undefined; newName: () => string },
): Edit<T>[] {
  const joined = (row: (name: string) => string): Edit<T>[] => {
    const name = newName();
    return [insertAt(table.start, '('), insertAt(table.end, ` JOIN (${row(name)}) AS ${name} ON `, ...condition, ') ')];
  };
  // Only PostgreSQL has a row with no columns.
  if (structure.syntax.name === 'postgres') return joined(() => 'SELECT');

  const hasStar = select !== undefined && showsEveryColumn(select);
  const lost = lostInSubquery(table, structure, select);
  // SQLite copies the rows of a nested join, and reads a subquery through the table's indexes.
  const prefersSubquery = structure.syntax.name === 'sqlite' || (select && mayNestDeeply(select, structure));
  if (!hasStar && (lost || !prefersSubquery)) return joined((name) => `SELECT 1 AS ${name}`);
  if (lost) {
    refuse(
      `The table ${table.name.value} cannot be filtered in a join that has no ON, in a select of * that names ${lost}.`,
    );
  }
  const alias = structure.textOf(table.alias ?? table.name);
  return [
    insertAt(table.start, '(SELECT * FROM '),
    insertAt(table.end, ' WHERE ', ...condition, ...lockingOf<T>(select, structure), `) AS ${alias} `),
  ];
}

import { mysqlSyntax, readSql, type Span } from '@tybatis/sql';

export interface Probe {
  readonly sql: string;
  /** Its columns are those of the write's RETURNING. */
  readonly givesColumns: boolean;
}

/**
 * Until it runs them, MariaDB neither looks up the columns that an INSERT … SELECT writes, nor names those of a RETURNING.
 * These selects name the same columns, and are only prepared.
 */
export function writeProbes(sql: string): Probe[] {
  const structure = readSql(sql, mysqlSyntax);
  const [write] = structure.statements;
  if (write?.kind !== 'insert' && write?.kind !== 'delete') return [];
  const list = (spans: readonly Span[]): string => spans.map((span) => structure.textOf(span)).join(', ');
  const from = list(write.kind === 'insert' ? [write.table] : write.sources);
  const probe = (spans: readonly Span[], givesColumns: boolean): Probe[] =>
    spans.length > 0 ? [{ sql: `select ${list(spans)} from ${from}`, givesColumns }] : [];
  const returned = probe(write.returning ? [write.returning.body] : [], true);
  if (write.kind === 'delete') return returned;
  const updated = write.upserts.flatMap(({ assignments }) => assignments.map(({ target }) => target));
  return [...probe([...(write.columns?.names ?? []), ...updated], false), ...returned];
}

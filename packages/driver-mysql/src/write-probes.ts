import { mysqlSyntax, readSql, type Span } from '@tybatis/sql';

export interface Probe {
  readonly sql: string;
  /** Its columns are those of the write's RETURNING. */
  readonly givesColumns?: boolean;
}

/** MariaDB looks up some of a write's names only when it runs. These selects name the same ones, and are only prepared. */
export function writeProbes(sql: string): Probe[] {
  const structure = readSql(sql, mysqlSyntax);
  const [write] = structure.statements;
  if (!write || write.kind === 'query' || write.with) return [];
  const list = (spans: readonly Span[]): string => spans.map((span) => structure.textOf(span)).join(', ');
  const probes: Probe[] = [];
  const select = (spans: readonly Span[], from: string): void => {
    if (spans.length > 0) probes.push({ sql: `select ${list(spans)} from ${from}` });
  };
  const isDefault = (span: Span): boolean => /^(?:default|ignore)$/i.test(structure.textOf(span));

  let from: string;
  if (write.kind === 'insert') {
    from = list([write.table]);
    const assignments = [...(write.assignments ?? []), ...write.upserts.flatMap((upsert) => upsert.assignments)];
    const cells = write.query?.terms.flatMap((term) => (term.kind === 'values' ? term.rows : [])) ?? [];
    const values = [...cells.flatMap(({ items }) => items), ...(write.assignments ?? []).map(({ value }) => value)];
    select([...(write.columns?.names ?? []), ...assignments.map(({ target }) => target)], from);
    select(
      values.filter((value) => !isDefault(value)),
      from,
    );
  } else if (write.kind === 'update' || write.kind === 'delete') {
    from = list(write.sources);
    const sides = write.kind === 'update' ? write.assignments.flatMap(({ target, value }) => [target, value]) : [];
    const rest = sql.slice(write.where?.start ?? write.whereAt, write.returning?.start ?? write.end);
    probes.push({ sql: `select ${list(sides.filter((side) => !isDefault(side))) || 1} from ${from} ${rest}` });
  } else return [];
  if (write.returning) probes.push({ sql: `select ${list([write.returning.body])} from ${from}`, givesColumns: true });
  return probes;
}

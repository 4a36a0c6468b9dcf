import type { StatementHost } from './statement-host.js';

/** Instructions of SQLite's virtual machine that never jump backwards. */
const STRAIGHT_LINE = new Set(
  `Init Transaction OpenRead Variable Integer String8 Null Copy SCopy Affinity RealAffinity IsNull NotNull Eq Ne Lt Le Gt Ge
   SeekRowid SeekGE IdxGT DeferredSeek IdxRowid Rowid Column Function ResultRow Halt`.split(/\s+/),
);

/**
 * Whether a read's program has no loop and one result, as for a lookup by a unique key, so that it gives at most one row.
 * That holds only until the schema changes, so reads of attached files, which others may change, do not count.
 */
export function yieldsOneRow(host: StatementHost, sql: string, bound: readonly unknown[]): boolean {
  const program = host
    .prepare(`EXPLAIN ${sql}`)
    .raw()
    .all(...bound);
  // The last instruction is the jump back from the preamble, taken once.
  const body = program.slice(0, -1).map(([, opcode, database]) => ({ opcode: opcode as string, database }));
  return (
    body.every(({ opcode, database }) => STRAIGHT_LINE.has(opcode) && (opcode !== 'Transaction' || database === 0)) &&
    body.filter(({ opcode }) => opcode === 'ResultRow').length === 1
  );
}

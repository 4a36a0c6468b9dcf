import type { StatementResult } from '@tybatis/core';
import type { Field, Header } from './client.js';
import type { UpsertCount } from './mysql-options.js';
import { type ReadRules, RowFormat, typeOf } from './row-format.js';
import type { Answer } from './socket.js';
import type { SqlPlan } from './sql-plan.js';

export interface MysqlResult extends StatementResult {
  readonly insertId: number | string;
  /** Each row once, whatever `upsertCount` makes of `count`. */
  readonly matched: number;
}

export function formatOf(plan: SqlPlan, fields: readonly Field[]): RowFormat {
  if (plan.format?.fits(fields)) return plan.format;
  plan.format = new RowFormat(fields);
  const holdsIntegers = new Map<string | undefined, boolean>();
  for (const field of fields) {
    const name = field.orgName?.toLowerCase() ?? '';
    holdsIntegers.set(name, holdsIntegers.get(name) !== false && ['integer', 'bigint'].includes(typeOf(field)));
  }
  for (const [i, name] of plan.compared.entries()) plan.direct[i] = holdsIntegers.get(name) ? 1 : 0;
  return plan.format;
}

/** The server counts an overwritten row twice and, for a pool without FOUND_ROWS, an unchanged one not at all. */
function matchedRows({ verb, insert }: SqlPlan, { affectedRows, info }: Header): number {
  if (verb !== 'UPDATE' && !insert?.overwrites) return verb === 'SELECT' ? 0 : affectedRows;
  if (insert?.ignores) return Math.min(affectedRows, insert.rows?.length ?? affectedRows);
  // "Rows matched: 3 …" or "Records: 3 …", in the server's language. An insert of one row has no such text.
  const stated = /\d+/.exec(info);
  return stated ? Number(stated[0]) : insert ? 1 : affectedRows;
}

export function toResult(plan: SqlPlan, { sets, header }: Answer, rules: ReadRules, upserts: UpsertCount): MysqlResult {
  const resultSets = sets.map(({ fields, rows }, i) =>
    (i === 0 ? formatOf(plan, fields) : new RowFormat(fields)).read(rows, rules),
  );
  const matched = header ? matchedRows(plan, header) : plan.hasReturning ? (sets[0]?.rows.length ?? 0) : 0;
  const count = upserts === 'JDBC' && header && plan.insert?.overwrites ? header.affectedRows : matched;
  return { resultSets, count, matched, insertId: header?.insertId ?? 0 };
}

import type { DescribedColumn, Description } from '@tybatis/core';
import { mysqlSyntax, splitAtPlaceholders } from '@tybatis/sql';
import { countMismatch } from './bind-values.js';
import { withBoundForms } from './bound-forms.js';
import type { ClientError, Field, Prepared } from './client.js';
import { parameterCount } from './internals.js';
import { LiteralStatements, mayNeedLiteral } from './literal-statements.js';
import { typeOf } from './row-format.js';
import type { Socket } from './socket.js';
import type { SqlPlan } from './sql-plan.js';
import { writeProbes } from './write-probes.js';

const NOT_NULL = 1;
const UNSUPPORTED = 1295;
const UNKNOWN_COLUMN = 1054;

function columnOf(field: Field): DescribedColumn {
  const { name, flags = 0, orgTable: table, orgName: column } = field;
  const origin = table && column ? { origin: { table, column } } : {};
  return { name, type: typeOf(field), isNullable: (flags & NOT_NULL) === 0, ...origin };
}

/** The values are not known, so text is tried wherever the words before do not call for a number, and then numbers. */
async function withStandIns(socket: Socket, sql: string): Promise<Prepared | undefined> {
  const pieces = splitAtPlaceholders(withBoundForms(sql), mysqlSyntax).slice(0, -1);
  const isCount = (i: number): boolean =>
    /\b(?:limit|offset|(?:char|decimal|binary)\s*\()\s*$/i.test(pieces[i] ?? '') ||
    (pieces[i]?.trim() === ',' && isCount(i - 1));
  const literals = new LiteralStatements(socket);
  for (const values of [pieces.map((_, i) => (isCount(i) ? 1 : 'x')), pieces.map(() => 1)]) {
    if (await literals.learn(sql, values)) return literals.prepare(sql, values, []);
  }
  return undefined;
}

export async function describeSql(socket: Socket, plan: SqlPlan): Promise<Description> {
  const parameters = Array(plan.placeholders).fill(undefined);
  let prepared: Prepared | undefined;
  try {
    prepared = await socket.prepare(plan.sql);
    prepared.close();
    const count = parameterCount(prepared);
    if (count !== plan.placeholders) throw countMismatch(count, plan.placeholders);
  } catch (error) {
    if (plan.placeholders === 0 && (error as ClientError).errno === UNSUPPORTED) return { columns: [], parameters };
    prepared = plan.placeholders > 0 && mayNeedLiteral(error) ? await withStandIns(socket, plan.sql) : undefined;
    if (!prepared) throw error;
    prepared.close();
  }

  let fields = prepared.columns;
  for (const { sql, givesColumns } of writeProbes(plan.sql)) {
    const probe = await socket.prepare(sql).catch((error: ClientError) => {
      // Any other complaint may be about the probe, and not about the write.
      if (error.errno === UNKNOWN_COLUMN || socket.loss) throw error;
    });
    probe?.close();
    if (probe && givesColumns) fields = probe.columns;
  }
  return { columns: fields.map(columnOf), parameters };
}

import type { DescribedColumn, Description } from '@tybatis/core';
import { countMismatch } from './bind-values.js';
import type { ClientError, Field } from './client.js';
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

export async function describeSql(socket: Socket, plan: SqlPlan): Promise<Description> {
  const parameters = Array(plan.placeholders).fill(undefined);
  const prepared = await socket.prepare(plan.sql).catch((error: ClientError) => {
    if (error.errno !== UNSUPPORTED || plan.placeholders > 0) throw error;
  });
  if (!prepared) return { columns: [], parameters };
  prepared.close();
  if (prepared.parameterCount !== plan.placeholders) throw countMismatch(prepared.parameterCount, plan.placeholders);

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

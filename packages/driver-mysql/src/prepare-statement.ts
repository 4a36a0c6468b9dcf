import type { Statement, TimeZone } from '@tybatis/core';
import { bindValues } from './bind-values.js';
import type { Prepared } from './client.js';
import { type LiteralStatements, mayNeedLiteral } from './literal-statements.js';
import { NUMERALS } from './literals.js';
import type { PreparedStatements } from './prepared-statements.js';
import type { SqlPlan } from './sql-plan.js';

/** With every value bound, if the server takes that. */
export async function prepareStatement(
  statement: Statement,
  plan: SqlPlan,
  zone: TimeZone,
  prepared: PreparedStatements,
  literals: LiteralStatements,
): Promise<Prepared | undefined> {
  const { sql, values } = statement;
  const positions = plan.positions?.filter((i) => Number.isInteger(values[i]) || typeof values[i] === 'bigint') ?? [];
  const written = (): unknown[] => bindValues(statement, plan, zone, NUMERALS);
  const withLiterals = (): Promise<Prepared> => literals.prepare(sql, written(), positions);
  if (literals.has(sql)) return withLiterals();
  try {
    return await (positions.length > 0 ? withLiterals() : prepared.prepare(sql, plan));
  } catch (error) {
    if (values.length > 0 && mayNeedLiteral(error) && (await literals.learn(sql, written()))) return withLiterals();
    throw error;
  }
}

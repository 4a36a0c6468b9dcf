import type { SqlEffects, StatementText } from '@tybatis/sql';
import type { Statement, StatementResult } from '../driver/connection.js';
import { ParameterError } from '../errors/usage-errors.js';
import type { ServerConnection } from './server-connection.js';

/** Runs a text of several statements, as JDBC would. Writes outside a transaction get one, so that they stand or fall together. */
export async function runStatements(
  connection: ServerConnection,
  statement: Statement,
  parts: readonly StatementText[],
  effects: SqlEffects,
): Promise<StatementResult> {
  const placeholders = parts.reduce((sum, part) => sum + part.placeholders, 0);
  if (statement.type !== 'STATEMENT' && placeholders !== statement.values.length) {
    throw new ParameterError(`The SQL has ${placeholders} placeholder(s) for ${statement.values.length} value(s).`);
  }
  const needsTransaction = !(connection.isInTransaction ?? connection.isBusy) && effects.fitsTransaction;
  const results: StatementResult[] = [];
  if (needsTransaction) await connection.begin({});
  try {
    let offset = 0;
    for (const { sql, placeholders } of parts) {
      const range = [offset, offset + placeholders] as const;
      const [values, parameters] = [statement.values.slice(...range), statement.parameters.slice(...range)];
      results.push(await connection.execute({ ...statement, sql, values, parameters }));
      offset += placeholders;
    }
  } catch (error) {
    if (needsTransaction && connection.isAlive) await connection.rollback();
    throw error;
  }
  if (needsTransaction) await connection.commit();

  const keySets = results.flatMap(({ keys }) => keys ?? []);
  const columns = keySets[0]?.columns;
  // Keys of other tables would not fit the first one's columns.
  const alike = keySets.filter((keys) => JSON.stringify(keys.columns) === JSON.stringify(columns));
  return {
    resultSets: results.flatMap(({ resultSets }) => resultSets),
    count: results.reduce((sum, { count }) => sum + count, 0),
    keys: columns && { columns, rows: alike.flatMap(({ rows }) => rows) },
  };
}

import type { StatementText } from '@tybatis/sql';
import type { Statement, StatementResult } from '../driver/connection.js';
import { SeveralStatements } from '../driver/several-statements.js';
import { ParameterError } from '../errors/usage-errors.js';
import type { Language } from './lent-connection.js';
import type { ServerConnection } from './server-connection.js';

/** Runs a text of several statements, as JDBC would. Writes outside a transaction get one, so that they stand or fall together. */
export async function runStatements(
  connection: ServerConnection,
  statement: Statement,
  parts: readonly StatementText[],
  { syntax, effectsOf }: Language,
): Promise<StatementResult> {
  const placeholders = parts.reduce((sum, part) => sum + part.placeholders, 0);
  if (statement.type !== 'STATEMENT' && placeholders !== statement.values.length) {
    const { length } = statement.values;
    const hint = placeholders > length ? ' A bare ? has no value. Write ?? where it is an operator.' : '';
    throw new ParameterError(`The SQL has ${placeholders} placeholder(s) for ${length} value(s).${hint}`);
  }
  const needsTransaction =
    !(connection.isInTransaction ?? connection.isBusy) && effectsOf(statement.sql).fitsTransaction;
  const several = new SeveralStatements(
    parts.map(({ sql }) => sql),
    syntax,
  );
  const results: StatementResult[] = [];
  if (needsTransaction) await connection.begin({});
  try {
    let offset = 0;
    for (const [i, { sql, placeholders }] of parts.entries()) {
      const range = [offset, offset + placeholders] as const;
      const [values, parameters] = [statement.values.slice(...range), statement.parameters.slice(...range)];
      const keyColumns = statement.keyColumns && several.givesKeys(i) ? statement.keyColumns : undefined;
      results.push(await connection.execute({ ...statement, sql, values, parameters, keyColumns }));
      offset += placeholders;
    }
  } catch (error) {
    if (needsTransaction && connection.isAlive) await connection.rollback();
    throw error;
  }
  if (needsTransaction) await connection.commit();
  return several.merge(results);
}

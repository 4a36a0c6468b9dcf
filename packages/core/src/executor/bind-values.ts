import type { Statement } from '../driver/connection.js';
import { ParameterError } from '../errors/usage-errors.js';
import { inStatement } from '../mapping/mapped-statement.js';
import { bindValue } from '../types/bind-value.js';
import type { Call } from './call.js';

export function checkValues({ boundSql, executor, mappedStatement }: Call, { type }: Statement): void {
  const { length } = boundSql.values;
  const { name, maxParameters } = executor.runtime.dialect;
  if (length <= (type === 'STATEMENT' ? 0 : maxParameters)) return;
  const reason =
    type === 'STATEMENT'
      ? 'statementType="STATEMENT" binds no values, so its SQL cannot hold #{}. Use PREPARED.'
      : `The statement binds ${length} values, and ${name} allows ${maxParameters}. ` +
        'Split the list into several calls, write the rows one at a time in a BATCH session, or bind one array or JSON value.';
  throw inStatement(new ParameterError(reason), mappedStatement);
}

/** The call's values, through their type handlers. */
export function bindValues({ boundSql, executor, mappedStatement }: Call): unknown[] {
  const { values, parameterMappings } = boundSql;
  const bound = new Array<unknown>(values.length);
  try {
    for (let i = 0; i < values.length; i++)
      bound[i] = bindValue(values[i], parameterMappings[i], executor.runtime.types);
  } catch (error) {
    throw inStatement(error, mappedStatement);
  }
  return bound;
}

import type { Dialect } from '../driver/driver.js';
import { ParameterError } from '../errors/usage-errors.js';
import type { ParameterMapping } from '../mapping/bound-sql.js';
import type { StatementType } from '../mapping/definitions.js';
import { inStatement, type MappedStatement } from '../mapping/mapped-statement.js';
import { bindValue } from '../types/bind-value.js';
import type { TypeRegistry } from '../types/type-registry.js';

export function checkValueCount(
  length: number,
  type: StatementType,
  dialect: Dialect,
  statement: MappedStatement,
): void {
  if (length > (type === 'STATEMENT' ? 0 : dialect.maxParameters))
    throw inStatement(tooManyValues(length, type, dialect), statement);
}

function tooManyValues(count: number, type: StatementType, { name, maxParameters }: Dialect): ParameterError {
  return new ParameterError(
    type === 'STATEMENT'
      ? 'statementType="STATEMENT" binds no values, so its SQL cannot hold #{}. Use PREPARED.'
      : `The statement binds ${count} values, and ${name} allows ${maxParameters}. ` +
          'Split the list into several calls, write the rows one at a time in a BATCH session, or bind one array or JSON value.',
  );
}

/** A call's values, through their type handlers. The list is copied only if one of them changes. */
export function bindValues(
  values: unknown[],
  parameterMappings: readonly ParameterMapping[],
  types: TypeRegistry,
  statement: MappedStatement,
): unknown[] {
  let bound = values;
  try {
    for (let i = 0; i < values.length; i++) {
      const value = bindValue(values[i], parameterMappings[i], types);
      if (value === values[i]) continue;
      if (bound === values) bound = values.slice();
      bound[i] = value;
    }
  } catch (error) {
    throw inStatement(error, statement);
  }
  return bound;
}

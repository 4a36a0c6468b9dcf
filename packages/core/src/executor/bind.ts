import type { Statement } from '../driver/connection.js';
import type { Dialect } from '../driver/driver.js';
import { ParameterError } from '../errors/usage-errors.js';
import { inStatement } from '../model/mapped-statement.js';
import { bindValue } from '../types/bind-value.js';
import type { TypeRegistry } from '../types/type-registry.js';
import type { Call } from './call.js';
import { refuseListAsItem } from './in-lists.js';
import type { Step } from './steps.js';

/**
 * The driver's statement for one call. It is a class because a batch keeps many alive, after which V8 may allocate a
 * literal's objects in the old generation for good, and every later call pays.
 */
class CallStatement implements Statement {
  readonly id: string;
  sql: string;
  values: unknown[];
  parameters: Statement['parameters'];
  readonly type: Statement['type'];
  timeout: number | undefined;
  fetchSize: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly keyColumns: readonly string[] | undefined;
  readonly affectData: boolean;

  constructor({ mappedStatement, boundSql, options, generatedKeys, isEscapedCall }: Call) {
    this.id = mappedStatement.label ?? mappedStatement.id;
    this.sql = boundSql.sql;
    this.values = boundSql.values;
    this.parameters = boundSql.parameterMappings;
    this.type = isEscapedCall ? 'CALLABLE' : mappedStatement.statementType;
    this.timeout = (options.timeout ?? mappedStatement.timeout) || undefined;
    this.fetchSize = options.fetchSize ?? mappedStatement.fetchSize;
    this.signal = options.signal;
    this.keyColumns = generatedKeys && mappedStatement.keys?.columns;
    this.affectData = mappedStatement.affectData;
  }
}

export function prepare(call: Call): Statement {
  return new CallStatement(call);
}

/** In place of `setParameters`, for `statementType="STATEMENT"`. */
export function refuseValues({ boundSql, mappedStatement }: Call, statement: Statement): Statement {
  if (boundSql.values.length === 0) return statement;
  const reason = 'statementType="STATEMENT" binds no values, so its SQL cannot hold #{}. Use PREPARED.';
  throw inStatement(new ParameterError(reason), mappedStatement);
}

function tooManyValues(count: number, { name, maxParameters }: Dialect): ParameterError {
  return new ParameterError(
    `The statement binds ${count} values, and ${name} allows ${maxParameters}. ` +
      'Split the list into several calls, write the rows one at a time in a BATCH session, or bind one array or JSON value.',
  );
}

/** The step that passes a call's values through their type handlers. The list is copied only if one of them changes. */
export function parameterSetter(types: TypeRegistry, dialect: Dialect): Step<Statement, Statement> {
  return ({ boundSql: { sql, values, parameterMappings }, mappedStatement }, statement) => {
    statement.values = values;
    statement.parameters = parameterMappings;
    try {
      if (values.length > dialect.maxParameters) throw tooManyValues(values.length, dialect);
      for (let i = 0; i < values.length; i++) {
        const value = bindValue(values[i], parameterMappings[i], types);
        if (value === values[i]) continue;
        if (Array.isArray(value)) refuseListAsItem(sql, dialect.syntax, i, parameterMappings[i]);
        if (statement.values === values) statement.values = values.slice();
        statement.values[i] = value;
      }
    } catch (error) {
      throw inStatement(error, mappedStatement);
    }
    return statement;
  };
}

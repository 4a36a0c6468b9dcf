import type { Statement } from '../driver/connection.js';
import type { Call } from './call.js';

/**
 * The statement of one call. It is a class because a batch keeps many alive, after which V8 may allocate a literal's
 * objects in the old generation for good, and every later call pays.
 */
export class CallStatement implements Statement {
  readonly id: string;
  sql: string;
  values: unknown[];
  parameters: Statement['parameters'];
  readonly type: Statement['type'];
  timeout: number | undefined;
  fetchSize: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly keyColumns: readonly string[] | undefined;

  constructor({ mappedStatement, boundSql, options, generatedKeys }: Call) {
    this.id = mappedStatement.id;
    this.sql = boundSql.sql;
    this.values = boundSql.values;
    this.parameters = boundSql.parameterMappings;
    this.type = mappedStatement.statementType;
    this.timeout = (options.timeout ?? mappedStatement.timeout) || undefined;
    this.fetchSize = options.fetchSize ?? mappedStatement.fetchSize;
    this.signal = options.signal;
    this.keyColumns = generatedKeys && mappedStatement.keys?.columns;
  }
}

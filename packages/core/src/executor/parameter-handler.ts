import type { Statement } from '../driver/connection.js';
import { inStatement } from '../mapping/mapped-statement.js';
import type { ParameterHandler } from '../plugin/targets.js';
import type { Awaitable } from '../support/awaitable.js';
import { bindValue } from '../types/bind-value.js';
import { CallHandler } from './call.js';

export class ValueBinder extends CallHandler implements ParameterHandler {
  get parameterObject(): unknown {
    return this.call.parameter;
  }

  setParameters(statement: Statement): Awaitable<void> {
    const { boundSql, services, mappedStatement } = this.call;
    const { values, parameterMappings } = boundSql;
    try {
      statement.values = values.map((value, i) => bindValue(value, parameterMappings[i], services.runtime.types));
    } catch (error) {
      throw inStatement(error, mappedStatement);
    }
  }
}

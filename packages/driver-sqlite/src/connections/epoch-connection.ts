import type { Awaitable, RowCursor, Statement, StatementResult, TimeZone } from '@tybatis/core';
import { SqliteConnection } from './sqlite-connection.js';

const DAY = /^\d{4}-\d\d-\d\d$/;
const TIME_OF_DAY = /^\d\d:\d\d:\d\d(?:\.\d+)?$/;

/** Where dates are stored as milliseconds. A DATE or TIME parameter comes as text, which would match none of them. */
export class EpochConnection extends SqliteConnection {
  readonly #zone: TimeZone;

  constructor(zone: TimeZone, ...rest: ConstructorParameters<typeof SqliteConnection>) {
    super(...rest);
    this.#zone = zone;
  }

  override execute(statement: Statement): Awaitable<StatementResult> {
    return super.execute(this.#withDates(statement));
  }

  override openCursor(statement: Statement): Awaitable<RowCursor> {
    return super.openCursor(this.#withDates(statement));
  }

  #withDates(statement: Statement): Statement {
    const values = statement.values.map((value, i) => {
      if (typeof value !== 'string') return value;
      const jdbcType = statement.parameters?.[i]?.jdbcType;
      if (jdbcType === 'DATE' && DAY.test(value)) return this.#zone.parse(`${value} 00:00:00`) ?? value;
      if (jdbcType === 'TIME' && TIME_OF_DAY.test(value)) return this.#zone.parse(`1970-01-01 ${value}`) ?? value;
      return value;
    });
    return { ...statement, values };
  }
}

import { type Interceptor, Intercepts, type Invocation, Signature, StatementHandler } from '@tybatis/core';

/** Prints each statement on its way to the database. */
@Intercepts([Signature({ type: StatementHandler, method: 'prepare' })])
export class SqlPrinter implements Interceptor {
  #indent = '';

  setProperties({ indent = '0' }: Record<string, string>): void {
    this.#indent = ' '.repeat(Number(indent));
  }

  intercept(invocation: Invocation<StatementHandler, 'prepare'>): Promise<unknown> {
    const { mappedStatement, boundSql } = invocation.target;
    if (mappedStatement.namespace !== 'shop.Schema') {
      console.log(`${this.#indent}sql> ${boundSql.sql.replace(/\s+/g, ' ')}`);
    }
    return invocation.proceed();
  }
}

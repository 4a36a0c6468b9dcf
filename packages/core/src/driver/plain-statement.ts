import type { Statement } from './connection.js';

/** A statement of core's own, with no values. */
export function plainStatement(sql: string, timeout?: number): Statement {
  return {
    id: sql,
    sql,
    values: [],
    parameters: [],
    type: 'STATEMENT',
    timeout,
    fetchSize: undefined,
    signal: undefined,
    keyColumns: undefined,
  };
}

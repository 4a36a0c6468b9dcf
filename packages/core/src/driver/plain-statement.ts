import type { Statement } from './connection.js';

/** A statement of core's own, with no values. */
export function plainStatement(sql: string): Statement {
  return {
    id: sql,
    sql,
    values: [],
    parameters: [],
    type: 'STATEMENT',
    timeout: undefined,
    fetchSize: undefined,
    signal: undefined,
    keyColumns: undefined,
  };
}

import { type Awaitable, DatabaseError } from '@tybatis/core';

/**
 * Undefined if the server cannot parse the query, as MySQL 5.7 cannot one with a window function. That harms no
 * transaction there. The caller then runs the statement as it was written, which reports any fault of its own.
 */
export async function ifUnderstood<T>(query: () => Awaitable<T>): Promise<T | undefined> {
  try {
    return await query();
  } catch (error) {
    if (error instanceof DatabaseError && error.code === 'ER_PARSE_ERROR') return undefined;
    throw error;
  }
}

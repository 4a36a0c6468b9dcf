import { DatabaseError } from '../errors/database-errors.js';
import { inStatement } from '../mapping/mapped-statement.js';
import { emptyCollectionsOf } from '../scripting/script-sql-source.js';
import type { Call } from './call.js';

/** A driver's error, with what core knows of the call. */
export function statementFailure(error: unknown, { mappedStatement, boundSql }: Call): unknown {
  if (error instanceof DatabaseError) {
    // Made in a socket's callback, it knows nothing of the caller; from here the awaiting functions can be seen.
    Error.captureStackTrace(error, statementFailure);
    const empty = error.constructor === DatabaseError ? emptyCollectionsOf(boundSql) : [];
    if (empty.length > 0) {
      const names = empty.map((name) => `'${name}'`).join(', ');
      error.addContext({ hint: `The <foreach> collection ${names} was empty, so it wrote no SQL.` });
    }
  }
  return inStatement(error, mappedStatement);
}

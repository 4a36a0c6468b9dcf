import { ConnectionError, DatabaseError, TybatisError } from '@tybatis/core';
import type { SentSql } from './preview-sql.js';

const MISSING_TABLE =
  /^no such table|^(?:relation|schema) ".*" does not exist|^Table '.*' doesn't exist|^Unknown database/i;
/** PostgreSQL's code for it, in any language. It also serves for an alias that is not in scope. */
const UNDEFINED_TABLE = '42P01';
/** What a plugin writes when it builds text from a context that is not there. */
const ABSENT_VALUE = /undefined|NaN|(?<=_)null|null(?=[_.])/g;

const lacksTable = ({ code, reason }: DatabaseError): boolean =>
  MISSING_TABLE.test(reason) || (code === UNDEFINED_TABLE && !reason.includes('FROM'));

const absentValuesIn = (sql: string): number => sql.match(ABSENT_VALUE)?.length ?? 0;

/** The database's refusal of some SQL, if it refuses it. */
export async function refusalOf(describing: Promise<unknown>): Promise<DatabaseError | undefined> {
  try {
    await describing;
    return undefined;
  } catch (error) {
    if (!(error instanceof TybatisError) || error instanceof ConnectionError) throw error;
    return error instanceof DatabaseError ? error : new DatabaseError(error.reason);
  }
}

/** Whether plugins may make other SQL of `written` for a call. */
export function mayDiffer(sent: SentSql, written: string): boolean {
  return sent.dependsOnCall || sent.refusal !== undefined || absentValuesIn(sent.sql) > absentValuesIn(written);
}

/** Whether the database's refusal may only show that a plugin lacked a call's context. */
export function provesNothing(error: DatabaseError, sent: SentSql, written: string): boolean {
  if (!mayDiffer(sent, written)) return false;
  const namesAbsentValue = absentValuesIn(sent.sql) > absentValuesIn(written) && /undefined|nan/i.test(error.reason);
  // No database knows braces, so they are there for a plugin to replace.
  const stopsAtBrace = sent.leftOut.length > 0 && /["']\{/.test(error.reason);
  return lacksTable(error) || namesAbsentValue || stopsAtBrace;
}

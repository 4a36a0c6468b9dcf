import {
  CheckViolationError,
  ConnectionError,
  DatabaseError,
  ForeignKeyViolationError,
  NotNullViolationError,
  SerializationError,
  TimeoutError,
  TybatisError,
  UniqueViolationError,
} from '@tybatis/core';
import { resultCode } from './clients/result-code.js';

const CLASSES: readonly (readonly [RegExp, typeof DatabaseError])[] = [
  [/^SQLITE_CONSTRAINT_(?:UNIQUE|PRIMARYKEY|ROWID)$/, UniqueViolationError],
  [/^SQLITE_CONSTRAINT_FOREIGNKEY$/, ForeignKeyViolationError],
  [/^SQLITE_CONSTRAINT_NOTNULL$/, NotNullViolationError],
  [/^SQLITE_CONSTRAINT_CHECK$/, CheckViolationError],
  [/^SQLITE_BUSY_SNAPSHOT$/, SerializationError],
  [/^SQLITE_BUSY/, TimeoutError],
  [/^SQLITE_(?:CANTOPEN|NOTADB)/, ConnectionError],
];

/** Our error for one of the client's. `values` are those that were bound, to keep them out of the message. */
export function translateError(cause: unknown, values: readonly unknown[] = []): TybatisError {
  if (cause instanceof TybatisError) return cause;
  const { message } = cause as Error;
  const code = resultCode(cause);

  // ON DELETE RESTRICT reports itself as a trigger.
  const isRestriction = code === 'SQLITE_CONSTRAINT_TRIGGER' && message === 'FOREIGN KEY constraint failed';
  const ErrorClass = isRestriction ? ForeignKeyViolationError : CLASSES.find(([codes]) => codes.test(code ?? ''))?.[1];
  if (!ErrorClass) return new DatabaseError(withoutValues(message, values), { code, cause });
  return new ErrorClass(message, { code, cause, constraint: /constraint failed: (.+)/s.exec(message)?.[1] });
}

/** Another connection has the file locked, and the same statement may work later. */
export function isBusy(error: unknown): error is TimeoutError {
  return error instanceof TimeoutError && error.code?.startsWith('SQLITE_BUSY') === true;
}

/** JSON paths, full-text queries and RAISE quote their input, or a part of it. */
function withoutValues(message: string, values: readonly unknown[]): string {
  if (values.length === 0) return message;
  const word = /[\p{L}\p{N}_]+/gu;
  const texts = values.filter((value) => !ArrayBuffer.isView(value) && value !== null).map(String);
  const secrets = new Set(texts.flatMap((text) => text.match(word) ?? []));
  const [prefix = ''] = /^no such \w+: /.exec(message) ?? [];
  const detail = message.slice(prefix.length).replace(/(['"]).*\1/s, '$1…$1');
  return prefix + detail.replace(word, (text) => (secrets.has(text) ? '…' : text));
}

export function isMissing(what: 'table' | 'column', error: unknown): boolean {
  return error instanceof DatabaseError && error.reason.startsWith(`no such ${what}:`);
}

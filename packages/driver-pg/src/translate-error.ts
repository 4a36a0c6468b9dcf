import {
  CheckViolationError,
  ConnectionError,
  DatabaseError,
  DeadlockError,
  ForeignKeyViolationError,
  NotNullViolationError,
  SerializationError,
  type Statement,
  TimeoutError,
  TybatisError,
  UniqueViolationError,
} from '@tybatis/core';
import { redact, type ServerError } from './redact.js';
import type { Wire } from './wire.js';

const CLASSES: Record<string, typeof DatabaseError> = {
  '23001': ForeignKeyViolationError,
  '23502': NotNullViolationError,
  '23503': ForeignKeyViolationError,
  '23505': UniqueViolationError,
  '23514': CheckViolationError,
  '40001': SerializationError,
  '40P01': DeadlockError,
  '55P03': TimeoutError,
  '57014': TimeoutError,
};

const translated = new WeakMap<object, TybatisError>();

/** The error that the caller was given for the failure that aborted the transaction. */
export function abortingError({ abortedBy }: Wire): Error | undefined {
  return abortedBy && (translated.get(abortedBy) ?? abortedBy);
}

/** `mayHaveCommitted`: the request was on its way, and would have committed something. */
export function translateError(
  error: unknown,
  wire: Wire,
  statement?: Pick<Statement, 'sql' | 'values'>,
  mayHaveCommitted = false,
): TybatisError {
  if (error instanceof TybatisError) return error;
  const cause = error as ServerError;
  const { code, constraint } = cause;
  const message = redact(cause, statement?.sql ?? '', statement?.values ?? []);
  if (!wire.isAlive) {
    return new ConnectionError(`The connection to PostgreSQL was lost (${message}).`, {
      cause,
      code,
      mayHaveCommitted,
    });
  }
  // A cancel by an administrator, and a refused COPY, share the code of statement_timeout.
  const isCancel = code === '57014' && /user request|COPY/.test(message);
  const Class = (!isCancel && CLASSES[code ?? '']) || DatabaseError;
  const result = new Class(message, { cause, code, constraint });
  translated.set(cause, result);
  return result;
}

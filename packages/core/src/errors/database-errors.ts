import { type ErrorDetails, TybatisError } from './tybatis-error.js';

export interface DatabaseErrorDetails extends ErrorDetails {
  /** The database's own code: a SQLSTATE, or a name such as `SQLITE_BUSY`. */
  readonly code?: string;
  /** The name of the violated constraint, where the database gives one. */
  readonly constraint?: string;
}

/** The database refused a statement. `cause` is the client's own error, which may quote values. */
export class DatabaseError extends TybatisError {
  readonly code: string | undefined;
  readonly constraint: string | undefined;
  /** For a write that failed in a batch: its place among those flushed together, from 0. */
  declare batchIndex?: number;

  constructor(reason: string, details: DatabaseErrorDetails = {}) {
    super(reason, details);
    this.code = details.code;
    this.constraint = details.constraint;
  }
}

export class UniqueViolationError extends DatabaseError {}
export class ForeignKeyViolationError extends DatabaseError {}
export class NotNullViolationError extends DatabaseError {}
export class CheckViolationError extends DatabaseError {}

/** The database ended this transaction to break a deadlock. Running it again may work. */
export class DeadlockError extends DatabaseError {}

/** The transaction conflicts with a concurrent one. Running it again may work. */
export class SerializationError extends DatabaseError {}

/** A statement, or a wait for a lock or a connection, ran out of time. */
export class TimeoutError extends DatabaseError {}

/** The call's `AbortSignal` fired. `cause` is the signal's reason. */
export class AbortError extends DatabaseError {}

/** The database could not be reached, or the connection was lost. */
export class ConnectionError extends DatabaseError {}

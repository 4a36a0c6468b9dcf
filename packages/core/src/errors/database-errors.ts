import { type ErrorDetails, TybatisError } from './tybatis-error.js';

export interface DatabaseErrorDetails extends ErrorDetails {
  /** The database's own code: a SQLSTATE, or a name such as `SQLITE_BUSY`. */
  readonly code?: string;
  /** The name of the violated constraint, where the database gives one. */
  readonly constraint?: string;
}

/** The database refused a statement. `cause` is the client's own error, which may quote values. */
export class DatabaseError extends TybatisError {
  static override readonly name: string = 'DatabaseError';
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

export class UniqueViolationError extends DatabaseError {
  static override readonly name: string = 'UniqueViolationError';
}

export class ForeignKeyViolationError extends DatabaseError {
  static override readonly name: string = 'ForeignKeyViolationError';
}

export class NotNullViolationError extends DatabaseError {
  static override readonly name: string = 'NotNullViolationError';
}

export class CheckViolationError extends DatabaseError {
  static override readonly name: string = 'CheckViolationError';
}

/** The database ended this transaction to break a deadlock. Running it again may work. */
export class DeadlockError extends DatabaseError {
  static override readonly name: string = 'DeadlockError';
}

/** The transaction conflicts with a concurrent one. Running it again may work. */
export class SerializationError extends DatabaseError {
  static override readonly name: string = 'SerializationError';
}

/** A statement, or a wait for a lock or a connection, ran out of time. */
export class TimeoutError extends DatabaseError {
  static override readonly name: string = 'TimeoutError';
}

/** The call's `AbortSignal` fired. `cause` is the signal's reason. */
export class AbortError extends DatabaseError {
  static override readonly name: string = 'AbortError';
}

/** The database could not be reached, or the connection was lost. */
export class ConnectionError extends DatabaseError {
  static override readonly name: string = 'ConnectionError';
}

import { TybatisError } from './tybatis-error.js';

/** A configuration or a mapper is wrong. */
export class ConfigurationError extends TybatisError {
  static override readonly name: string = 'ConfigurationError';
}

/** No statement has this id, or several have this short id. */
export class UnknownStatementError extends TybatisError {
  static override readonly name: string = 'UnknownStatementError';
}

/** A `test`, `<bind>`, `collection` or `${}` expression does not parse, or cannot be evaluated. */
export class ExpressionError extends TybatisError {
  static override readonly name: string = 'ExpressionError';
}

/** A `${}` was given text that could change the meaning of the SQL. */
export class UnsafeSubstitutionError extends TybatisError {
  static override readonly name: string = 'UnsafeSubstitutionError';
}

/** The arguments of a call do not fit its statement. */
export class ParameterError extends TybatisError {
  static override readonly name: string = 'ParameterError';
}

/** One result was expected, and there were more. */
export class TooManyResultsError extends TybatisError {
  static override readonly name: string = 'TooManyResultsError';
}

/** The rows do not fit the result map. */
export class ResultMappingError extends TybatisError {
  static override readonly name: string = 'ResultMappingError';
}

/** A value cannot be converted to the type that was asked for. */
export class TypeConversionError extends TybatisError {
  static override readonly name: string = 'TypeConversionError';
}

/** The session, factory or cursor has been closed. */
export class ClosedError extends TybatisError {
  static override readonly name: string = 'ClosedError';
}

/** A transaction did not commit, or cannot be used in this way. */
export class TransactionError extends TybatisError {
  static override readonly name: string = 'TransactionError';
}

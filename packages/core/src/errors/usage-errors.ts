import { TybatisError } from './tybatis-error.js';

/** A configuration or a mapper is wrong. */
export class ConfigurationError extends TybatisError {}

/** No statement has this id, or several have this short id. */
export class UnknownStatementError extends TybatisError {}

/** A `test`, `<bind>`, `collection` or `${}` expression does not parse, or cannot be evaluated. */
export class ExpressionError extends TybatisError {}

/** A `${}` was given text that could change the meaning of the SQL. */
export class UnsafeSubstitutionError extends TybatisError {}

/** The arguments of a call do not fit its statement. */
export class ParameterError extends TybatisError {}

/** One result was expected, and there were more. */
export class TooManyResultsError extends TybatisError {}

/** The rows do not fit the result map. */
export class ResultMappingError extends TybatisError {}

/** A value cannot be converted to the type that was asked for. */
export class TypeConversionError extends TybatisError {}

/** The session, factory or cursor has been closed. */
export class ClosedError extends TybatisError {}

/** A transaction did not commit, or cannot be used in this way. */
export class TransactionError extends TybatisError {}

import type { SourceLocation } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import { JDBC_TYPES } from '../model/type-names.js';
import { didYouMean } from '../support/did-you-mean.js';

export function checkJdbcType(jdbcType: string | undefined, location?: SourceLocation): void {
  if (jdbcType === undefined || JDBC_TYPES.has(jdbcType)) return;
  throw new ConfigurationError(`'${jdbcType}' is not a jdbcType.${didYouMean(jdbcType, JDBC_TYPES)}`, { location });
}

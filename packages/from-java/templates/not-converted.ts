import { ConfigurationError } from '@tybatis/core';

/** Stands for what has to be ported by hand. REPORT.md lists each use. */
export function notConverted(message: string): never {
  throw new ConfigurationError(message);
}

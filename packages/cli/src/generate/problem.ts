import { relative } from 'node:path';
import type { SourceLocation, TybatisError } from '@tybatis/core';

export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly file?: string;
  readonly line?: number;
  readonly message: string;
}

export function problemAt(
  location: SourceLocation | undefined,
  severity: Problem['severity'],
  message: string,
): Problem {
  return { severity, file: location && relative('.', location.file), line: location?.line, message };
}

export function problemOf({ file, line = 1, statementId, reason }: TybatisError): Problem {
  return problemAt(
    file === undefined ? file : { file, line },
    'error',
    statementId ? `${statementId}: ${reason}` : reason,
  );
}

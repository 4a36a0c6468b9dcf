import type { Statement } from '@tybatis/core';
import { postgresSyntax, sqlClassifier } from '@tybatis/sql';

const effectsOf = sqlClassifier(postgresSyntax);

/** Whether the statement is known to change nothing. */
export function isRead({ sql, type, affectData }: Statement): boolean {
  return !affectData && type !== 'CALLABLE' && effectsOf(sql).isRead;
}

import type { SqlSyntax } from './sql-syntax.js';
import type { Token } from './token.js';
import { tokenize } from './tokenize.js';

/** The tokens that are neither whitespace nor comments. */
export function codeTokens(sql: string, syntax: SqlSyntax): Token[] {
  return tokenize(sql, syntax).filter(({ kind }) => kind !== 'whitespace' && kind !== 'comment');
}

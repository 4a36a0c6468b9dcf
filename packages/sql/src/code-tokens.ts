import type { SqlSyntax } from './sql-syntax.js';
import type { Token } from './token.js';
import { tokenize } from './tokenize.js';

export function isCode({ kind }: Token): boolean {
  return kind !== 'whitespace' && kind !== 'comment';
}

/** The tokens that are neither whitespace nor comments. */
export function codeTokens(sql: string, syntax: SqlSyntax): Token[] {
  return tokenize(sql, syntax).filter(isCode);
}

export { isPlainRead } from './is-plain-read.js';
export { openingAtEnd } from './opening-at-end.js';
export { type SingleRowInsert, singleRowInsert } from './single-row-insert.js';
export { splitAtPlaceholders } from './split-at-placeholders.js';
export { type StatementText, splitStatements } from './split-statements.js';
export { mysqlSyntax, postgresSyntax, type SqlSyntax, sqliteSyntax, standardSyntax } from './sql-syntax.js';
export type { Token, TokenKind } from './token.js';
export { tokenize } from './tokenize.js';

export { openingAtEnd } from './opening-at-end.js';
export { splitAtPlaceholders } from './split-at-placeholders.js';
export { mysqlSyntax, postgresSyntax, type SqlSyntax, sqliteSyntax, standardSyntax } from './sql-syntax.js';
export type { Token, TokenKind } from './token.js';
export { tokenize } from './tokenize.js';

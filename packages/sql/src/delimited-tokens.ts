import type { SqlSyntax } from './sql-syntax.js';
import type { Token, TokenKind } from './token.js';

const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const EXECUTABLE_OPENING = /\/\*M?!/y;

/** The string, quoted identifier or comment that starts at `start`, if one does. */
export function readDelimited(sql: string, start: number, syntax: SqlSyntax): Token | undefined {
  const next = sql[start + 1];
  switch (sql[start]) {
    case "'":
      return readQuoted('string', sql, start, "'", syntax.backslashEscapes);
    case '"':
      return syntax.doubleQuotedStrings
        ? readQuoted('string', sql, start, '"', syntax.backslashEscapes)
        : readQuoted('quotedIdentifier', sql, start, '"', false);
    case '`':
      return syntax.backtickIdentifiers ? readQuoted('quotedIdentifier', sql, start, '`', false) : undefined;
    case '[':
      return syntax.bracketIdentifiers ? readUntil('quotedIdentifier', sql, start, '[', ']') : undefined;
    case 'E':
    case 'e':
      return syntax.escapeStrings && next === "'" ? readQuoted('string', sql, start, "E'", true) : undefined;
    case '$':
      return syntax.dollarQuotes ? readDollarQuoted(sql, start) : undefined;
    case '#':
      return syntax.hashComments ? readLineComment(sql, start, syntax) : undefined;
    case '-':
      if (next !== '-' || (syntax.dashCommentsNeedSpace && isVisible(sql.charCodeAt(start + 2)))) return undefined;
      return readLineComment(sql, start, syntax);
    case '/':
      return next === '*' ? readBlockComment(sql, start, syntax) : undefined;
    default:
      return undefined;
  }
}

function isVisible(code: number): boolean {
  return code > 0x20 && code !== 0x7f;
}

function readQuoted(kind: TokenKind, sql: string, start: number, opening: string, backslashEscapes: boolean): Token {
  const quote = opening.at(-1);
  let position = start + opening.length;
  while (position < sql.length) {
    const character = sql[position];
    if (character === quote && sql[position + 1] !== quote) return closed(kind, sql, start, position + 1);
    position += character === quote || (backslashEscapes && character === '\\') ? 2 : 1;
  }
  const endsInBackslash = position > sql.length;
  return unterminated(kind, sql, start, endsInBackslash ? `${opening}\\` : opening);
}

function readUntil(kind: TokenKind, sql: string, start: number, opening: string, closing: string): Token {
  const end = sql.indexOf(closing, start + opening.length);
  return end < 0 ? unterminated(kind, sql, start, opening) : closed(kind, sql, start, end + closing.length);
}

function readDollarQuoted(sql: string, start: number): Token | undefined {
  DOLLAR_TAG.lastIndex = start;
  const tag = DOLLAR_TAG.exec(sql)?.[0];
  return tag === undefined ? undefined : readUntil('string', sql, start, tag, tag);
}

function readLineComment(sql: string, start: number, syntax: SqlSyntax): Token {
  for (let end = start + 1; end < sql.length; end++) {
    const endsAtReturn = sql[end] === '\r' && (syntax.carriageReturnEndsComments || sql[end + 1] === '\n');
    if (sql[end] === '\n' || endsAtReturn) return closed('comment', sql, start, end);
  }
  return unterminated('comment', sql, start, '-- ');
}

function readBlockComment(sql: string, start: number, syntax: SqlSyntax): Token {
  EXECUTABLE_OPENING.lastIndex = start;
  const executable = syntax.executableComments && EXECUTABLE_OPENING.exec(sql)?.[0];
  if (executable) return readUntil('executableComment', sql, start, executable, '*/');

  let depth = 1;
  for (let position = start + 2; position < sql.length; position++) {
    if (sql[position] === '*' && sql[position + 1] === '/') {
      position++;
      if (--depth === 0) return closed('comment', sql, start, position + 1);
    } else if (syntax.nestedComments && sql[position] === '/' && sql[position + 1] === '*') {
      position++;
      depth++;
    }
  }
  return unterminated('comment', sql, start, '/* '.repeat(depth));
}

function closed(kind: TokenKind, sql: string, start: number, end: number): Token {
  return { kind, text: sql.slice(start, end), start };
}

function unterminated(kind: TokenKind, sql: string, start: number, opening: string): Token {
  return { kind, text: sql.slice(start), start, unterminated: true, opening };
}

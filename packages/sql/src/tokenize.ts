import { readDelimited } from './delimited-tokens.js';
import type { SqlSyntax } from './sql-syntax.js';
import type { Token, TokenKind } from './token.js';

const WHITESPACE = /[ \t-\r]+/y;
const WORD = /[\w$\u0080-\uffff]+/y;
const NUMBER = /0[xX][\da-fA-F]+|0[bB][01]+|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?/y;
/** MySQL ends these two literals even where a word goes on: `1e1from t` and `\Nfrom t` both read t. */
const SELF_ENDING = /\d+[eE]\d+|\\N/y;
const LONG_OPERATOR = /\?\?|<=>|->>?|#>>?|!~\*?|[<>!=:]=|<[><@]|>>|=>|@[>@]|~\*|::|\|\||&&/y;
const PUNCTUATION = '(),;.[]{}';

/** Splits SQL into tokens whose texts, joined, are the SQL. Takes linear time and accepts any text. */
export function tokenize(sql: string, syntax: SqlSyntax): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < sql.length; ) {
    const token = readDelimited(sql, start, syntax) ?? readCode(sql, start, syntax);
    tokens.push(token);
    start += token.text.length;
  }
  return tokens;
}

function readCode(sql: string, start: number, syntax: SqlSyntax): Token {
  return (
    match('whitespace', WHITESPACE, sql, start) ??
    readNumber(sql, start, syntax) ??
    match('word', WORD, sql, start) ??
    match('operator', LONG_OPERATOR, sql, start) ??
    readSymbol(sql.charAt(start), start)
  );
}

function readNumber(sql: string, start: number, syntax: SqlSyntax): Token | undefined {
  const selfEnding = syntax.digitsStartWords && match('number', SELF_ENDING, sql, start);
  if (selfEnding) return selfEnding;
  const number = match('number', NUMBER, sql, start);
  if (!number || !syntax.digitsStartWords) return number;
  const word = match('word', WORD, sql, start);
  return word && word.text.length > number.text.length ? word : number;
}

function readSymbol(text: string, start: number): Token {
  if (text === '?') return { kind: 'placeholder', text, start };
  return { kind: PUNCTUATION.includes(text) ? 'punctuation' : 'operator', text, start };
}

function match(kind: TokenKind, pattern: RegExp, sql: string, start: number): Token | undefined {
  pattern.lastIndex = start;
  return pattern.test(sql) ? { kind, text: sql.slice(start, pattern.lastIndex), start } : undefined;
}

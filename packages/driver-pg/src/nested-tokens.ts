import { codeTokens, postgresSyntax, type Token } from '@tybatis/sql';

export interface NestedToken extends Token {
  /** In upper case, if it is a word. */
  readonly word: string | undefined;
  /** How many brackets are open around it. A bracket is outside its own pair. */
  readonly depth: number;
}

/** The tokens of SQL, less whitespace, comments and closing semicolons. */
export function nestedTokens(sql: string): NestedToken[] {
  const tokens: NestedToken[] = [];
  let depth = 0;
  for (const { kind, text, start } of codeTokens(sql, postgresSyntax)) {
    if (text === ')' || text === ']') depth--;
    tokens.push({ kind, text, start, depth, word: kind === 'word' ? text.toUpperCase() : undefined });
    if (text === '(' || text === '[') depth++;
  }
  while (tokens.at(-1)?.text === ';') tokens.pop();
  return tokens;
}

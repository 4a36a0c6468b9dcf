import { postgresSyntax, type Token, tokenize } from '@tybatis/sql';

export interface CodeToken extends Token {
  /** In upper case, if it is a word. */
  readonly word: string | undefined;
  /** How many brackets are open around it. A bracket is outside its own pair. */
  readonly depth: number;
}

/** The tokens of SQL, less whitespace, comments and closing semicolons. */
export function codeTokens(sql: string): CodeToken[] {
  const tokens: CodeToken[] = [];
  let depth = 0;
  for (const { kind, text, start } of tokenize(sql, postgresSyntax)) {
    if (kind === 'whitespace' || kind === 'comment') continue;
    if (text === ')' || text === ']') depth--;
    tokens.push({ kind, text, start, depth, word: kind === 'word' ? text.toUpperCase() : undefined });
    if (text === '(' || text === '[') depth++;
  }
  while (tokens.at(-1)?.text === ';') tokens.pop();
  return tokens;
}

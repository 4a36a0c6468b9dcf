import { codeTokens } from './code-tokens.js';
import type { SqlSyntax } from './sql-syntax.js';

export interface StatementText {
  /** Without its semicolon. */
  readonly sql: string;
  /** Its first word, in upper case. */
  readonly verb: string;
  readonly placeholders: number;
}

const ROUTINES = ['PROCEDURE', 'FUNCTION', 'TRIGGER', 'EVENT'];

/** Whether the word opens a body whose own statements end in semicolons. */
function opensBody(word: string, earlier: readonly string[]): boolean {
  if (earlier[0] === 'BEGIN') return word === 'ATOMIC';
  return word === 'BEGIN' && earlier[0] === 'CREATE' && earlier.some((each) => ROUTINES.includes(each));
}

/** The statements of a text, less empty ones. A routine with a BEGIN … END body takes the rest of the text. */
export function splitStatements(sql: string, syntax: SqlSyntax): StatementText[] {
  const statements: StatementText[] = [];
  let start = 0;
  let firstWords: string[] = [];
  let placeholders = 0;
  let isEmpty = true;
  let depth = 0;
  let isInBody = false;
  const end = (at: number): void => {
    if (!isEmpty) statements.push({ sql: sql.slice(start, at), verb: firstWords[0] ?? '', placeholders });
    [start, firstWords, placeholders, isEmpty] = [at + 1, [], 0, true];
  };

  for (const { kind, text, start: at } of codeTokens(sql, syntax)) {
    if (text === ';' && depth <= 0 && !isInBody) {
      end(at);
      continue;
    }
    isEmpty = false;
    if (text === '(') depth++;
    else if (text === ')') depth--;
    else if (kind === 'placeholder') placeholders++;
    else if (kind === 'word') {
      isInBody ||= opensBody(text.toUpperCase(), firstWords);
      if (firstWords.length < 8) firstWords.push(text.toUpperCase());
    }
  }
  end(sql.length);
  return statements;
}

import { codeTokens, type SqlSyntax, splitStatements, type Token } from '@tybatis/sql';
import type { SentSql } from './preview-sql.js';
import { SPLICED } from './stand-in.js';

export interface Unbound {
  /** Such as `?`, `$1` or `:name`. */
  readonly text: string;
  /** MySQL reads `$1` as a name, so only the database can say that there is no such column. */
  readonly mayBeColumn: boolean;
}

/** Elsewhere `$1` may be a routine's argument, and `name:` a label. */
export const DATA_VERBS = new Set('SELECT WITH VALUES TABLE INSERT REPLACE UPDATE DELETE MERGE CALL'.split(' '));
/** PostgreSQL's operators that hold a question mark. */
const OPERATOR = /^(?:@\?|\?(?:-\||\|\||[|&#-])?)/;

/** The token after `tokens[at]`, if nothing is between them. */
function touching(tokens: readonly Token[], at: number): Token | undefined {
  const [token, next] = [tokens[at], tokens[at + 1]];
  return token && next?.start === token.start + token.text.length ? next : undefined;
}

/** The numbered or named placeholder that starts at a token, as the database or another client library would read it. */
export function namedPlaceholderAt(tokens: readonly Token[], at: number, { name }: SqlSyntax): string | undefined {
  const { kind, text } = tokens[at] as Token;
  const next = touching(tokens, at);
  const isSqlite = name === 'sqlite';
  if (kind === 'word') return (isSqlite ? /^\$./ : /^\$\d+$/).test(text) ? text : undefined;
  if (text === '??') return name === 'postgres' ? undefined : text;
  const isName = next?.kind === 'word' || next?.kind === 'number';
  const isMark = text === ':' || (isSqlite && (text === '@' || text === '#'));
  return isMark && isName && !next.text.includes(SPLICED) ? text + next.text : undefined;
}

/** Those of one statement, but for the colons of PostgreSQL's `list[1:n]` and `json_object('key':value)`. */
function namedPlaceholders(tokens: readonly Token[], syntax: SqlSyntax): string[] {
  const takesColon: boolean[] = [];
  return tokens.flatMap(({ text }, at) => {
    const before = tokens[at - 1]?.text ?? '';
    if (text === '[') takesColon.push(!/^array$/i.test(before));
    else if (text === '(') takesColon.push(/^json_object(?:agg)?$/i.test(before));
    else if (text === ']' || text === ')') takesColon.pop();
    const isSeparator = text === ':' && takesColon.at(-1) && !/^[,(:]$/.test(before);
    return isSeparator ? [] : (namedPlaceholderAt(tokens, at, syntax) ?? []);
  });
}

/** The placeholders for which a call has no value. */
export function unboundPlaceholders({ sql, type, sources }: SentSql, syntax: SqlSyntax): Unbound[] {
  const [isPostgres, isMysql, isSqlite] = ['postgres', 'mysql', 'sqlite'].map((name) => syntax.name === name);
  const parts = splitStatements(sql, syntax);
  const marks = parts.reduce((sum, { placeholders }) => sum + placeholders, 0);
  // A plain statement is sent as it is, and PostgreSQL reads its ? as an operator.
  const isPlainPostgres = isPostgres && type === 'STATEMENT';
  const texts = marks > sources.length && !isPlainPostgres ? ['?'] : [];
  for (const { sql, verb, placeholders } of isPostgres || isMysql || isSqlite ? parts : []) {
    if (!isSqlite && !DATA_VERBS.has(verb)) continue;
    // The driver numbers the values, so PostgreSQL's $1 may repeat the first.
    const numbered = isPostgres && !isPlainPostgres ? placeholders : 0;
    const isRepeat = (text: string): boolean => /^\$[1-9]\d*$/.test(text) && Number(text.slice(1)) <= numbered;
    texts.push(...namedPlaceholders(codeTokens(sql, syntax), syntax).filter((text) => !isRepeat(text)));
  }
  return [...new Set(texts)].map((text) => ({ text, mayBeColumn: isMysql === true && text.startsWith('$') }));
}

/** The operator that the `?` at a token is part of, if it is PostgreSQL's. */
export function operatorAt(tokens: readonly Token[], at: number): string {
  const from = tokens[at - 1]?.text === '@' && touching(tokens, at - 1) ? at - 1 : at;
  let text = tokens[from]?.text ?? '';
  for (let i = from; i < from + 2 && touching(tokens, i); i++) text += touching(tokens, i)?.text;
  return OPERATOR.exec(text)?.[0] ?? '?';
}

export function unboundMessage(text: string, { name }: SqlSyntax, operator = '?'): string {
  const property = /^[:@$#]([\p{L}_][\p{L}\p{N}_]*)$/u.exec(text)?.[1] ?? 'name';
  const spelling =
    name === 'postgres' && text === '?' && `, or ${operator.replace('?', '??')} for the operator ${operator}`;
  return `Nothing binds the placeholder ${text}, so the call fails. Write #{${property}} for a value${spelling || ''}.`;
}

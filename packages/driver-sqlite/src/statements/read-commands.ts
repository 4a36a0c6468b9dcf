import { codeTokens, sqliteSyntax, type Token } from '@tybatis/sql';

export type CommandKind = 'read' | 'write' | 'schema' | 'savepoint' | 'transaction' | 'other';

/** One of the `;`-separated statements in a text, as far as it can be known without the database. */
export interface Command {
  /** Without the comments and the `;` around it. */
  readonly sql: string;
  /** In upper case; after a WITH, that of the main statement. */
  readonly verb: string;
  readonly kind: CommandKind;
  readonly placeholders: number;
  /** It has parameters of SQLite's other forms, such as `:name` or `?1`. */
  readonly hasNamedParameters: boolean;
  /** Its columns follow the schema. */
  readonly selectsStar: boolean;
  readonly hasReturning: boolean;
  /** Where in `sql` a RETURNING clause ends, or would stand. */
  readonly returningEnd: number;
  /** It makes a temporary or attached table, which other connections do not see. */
  readonly makesPrivateTables: boolean;
}

/** Stands in for `last_insert_rowid` in reads, as callers share one connection but each wants its own insert's id. */
export const CALLERS_ROWID = 'tybatis_insert_rowid';

const MAIN_VERB = /^(?:SELECT|VALUES|INSERT|REPLACE|UPDATE|DELETE)$/;
const DESCRIBING_PRAGMA = /^(?:TABLE_\w+|INDEX_\w+|FOREIGN_KEY_(?:LIST|CHECK)|\w+_CHECK)$/;
const ACTING_PRAGMA = /^(?:OPTIMIZE|WAL_CHECKPOINT|INCREMENTAL_VACUUM)$/;

export function readCommands(sql: string): Command[] {
  const commands: Command[] = [];
  let tokens: Token[] = [];
  for (const token of codeTokens(sql, sqliteSyntax)) {
    if (token.text !== ';' || isInsideTrigger(tokens)) {
      tokens.push(token);
    } else if (tokens.length > 0) {
      commands.push(describe(sql, tokens));
      tokens = [];
    }
  }
  if (tokens.length > 0) commands.push(describe(sql, tokens));
  return commands;
}

function upperCase(token: Token | undefined): string {
  return token?.text.toUpperCase() ?? '';
}

function isInsideTrigger(tokens: readonly Token[]): boolean {
  const isTrigger = /^CREATE (?:TEMP |TEMPORARY )?TRIGGER\b/.test(tokens.slice(0, 3).map(upperCase).join(' '));
  return isTrigger && !(upperCase(tokens.at(-1)) === 'END' && tokens.at(-2)?.text === ';');
}

function describe(text: string, tokens: readonly Token[]): Command {
  const outer = outsideParentheses(tokens);
  const words = outer.map(upperCase);
  const mainVerb =
    words[0] === 'WITH' ? words.find((word, i) => words[i - 1] === ')' && MAIN_VERB.test(word)) : words[0];
  const verb = mainVerb ?? '';
  const kind = kindOf(verb, words);
  const last = tokens.at(-1) as Token;
  const start = (tokens[0] as Token).start;
  const end = last.start + last.text.length;
  const orderOrLimit = verb === 'UPDATE' ? outer.find((_, i) => /^(?:ORDER|LIMIT)$/.test(words[i] ?? '')) : undefined;
  return {
    sql: kind === 'read' ? withCallersRowid(text, tokens, start, end) : text.slice(start, end),
    verb,
    kind,
    placeholders: tokens.filter((token) => token.kind === 'placeholder').length,
    // The arguments of a virtual table are free text.
    hasNamedParameters: !(verb === 'CREATE' && words[1] === 'VIRTUAL') && tokens.some(startsNamedParameter),
    selectsStar: tokens.some(
      (token, i) => token.text === '*' && /^(?:SELECT|DISTINCT|ALL|RETURNING|[,.])$/.test(upperCase(tokens[i - 1])),
    ),
    hasReturning: words.includes('RETURNING'),
    returningEnd: (orderOrLimit?.start ?? end) - start,
    makesPrivateTables: verb === 'ATTACH' || (verb === 'CREATE' && words.some((word) => /^TEMP(?:ORARY)?$/.test(word))),
  };
}

/** In SQL that compiles, these signs have no other use. */
function startsNamedParameter({ kind, text, start }: Token, index: number, tokens: readonly Token[]): boolean {
  if (kind === 'operator') return /[:@#]/.test(text);
  if (kind === 'word') return text.startsWith('$');
  const next = tokens[index + 1];
  return kind === 'placeholder' && next?.start === start + 1 && /^\d/.test(next.text);
}

/** The tokens at depth 0, and the `)` of each group that returns to it. */
function outsideParentheses(tokens: readonly Token[]): Token[] {
  let depth = 0;
  return tokens.filter(({ text }) => {
    if (text === '(') depth++;
    else if (text === ')') depth--;
    return depth === 0;
  });
}

function kindOf(verb: string, words: readonly string[]): CommandKind {
  if (/^(?:SELECT|VALUES|EXPLAIN)$/.test(verb)) return 'read';
  if (MAIN_VERB.test(verb)) return 'write';
  if (/^(?:CREATE|ALTER|DROP)$/.test(verb)) return 'schema';
  if (verb === 'SAVEPOINT' || verb === 'RELEASE' || (verb === 'ROLLBACK' && words.includes('TO'))) return 'savepoint';
  if (/^(?:BEGIN|COMMIT|END|ROLLBACK)$/.test(verb)) return 'transaction';
  if (verb !== 'PRAGMA') return 'other';
  const [name = '', argument] = words.slice(words[2] === '.' ? 3 : 1);
  return DESCRIBING_PRAGMA.test(name) || (argument === undefined && !ACTING_PRAGMA.test(name)) ? 'read' : 'other';
}

function withCallersRowid(text: string, tokens: readonly Token[], start: number, end: number): string {
  let sql = '';
  let copied = start;
  tokens.forEach((token, i) => {
    if (tokens[i + 1]?.text !== '(' || upperCase(token) !== 'LAST_INSERT_ROWID') return;
    sql += text.slice(copied, token.start) + CALLERS_ROWID;
    copied = token.start + token.text.length;
  });
  return sql + text.slice(copied, end);
}

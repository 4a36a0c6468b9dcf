import { codeTokens, mysqlSyntax, splitAtPlaceholders, sqlClassifier } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import { positionPlaceholders } from './bound-forms.js';
import { comparedColumns } from './compared-columns.js';
import { type InsertShape, insertShape } from './insert-shape.js';
import type { RowFormat } from './row-format.js';

/** What the driver needs to know of a text, worked out once. */
export interface SqlPlan {
  /** For the server: with `??` turned into `?`, and nothing after the last token. */
  readonly sql: string;
  readonly placeholders: number;
  /** The first word, in upper case. */
  readonly verb: string;
  /** It works on rows, so it is worth preparing, and is no DDL. */
  readonly isData: boolean;
  readonly hasReturning: boolean;
  /** A string holds `\'`, so under NO_BACKSLASH_ESCAPES the server would see it end elsewhere. */
  readonly escapesQuotes: boolean;
  readonly insert: InsertShape | undefined;
  /** The placeholders that are a whole item of ORDER BY or GROUP BY. */
  readonly positions: readonly number[] | undefined;
  readonly compared: readonly (string | undefined)[];
  /** By placeholder: 1 if it goes straight into a column, or is only compared with one known to hold integers. */
  readonly direct: Uint8Array;
  /** That of the last result, shared by all connections. */
  format: RowFormat | undefined;
}

const WRITES = ['INSERT', 'REPLACE', 'UPDATE', 'DELETE'];
const DATA_VERBS = [...WRITES, 'SELECT', 'WITH', 'CALL', 'VALUES', 'TABLE'];

export const effectsOf = sqlClassifier(mysqlSyntax);

const plans = new LRUCache<string, SqlPlan>({
  max: 2000,
  maxSize: 2_000_000,
  sizeCalculation: (_plan, sql) => sql.length + 1,
});

function analyse(text: string): SqlPlan {
  const tokens = codeTokens(text, mysqlSyntax);
  while (tokens.at(-1)?.text === ';') tokens.pop();
  const last = tokens.at(-1);
  const sql = last ? text.slice(0, last.start + last.text.length) : text;
  const verb = tokens.find(({ kind }) => kind === 'word')?.text.toUpperCase() ?? '';
  const placeholders = tokens.filter(({ kind }) => kind === 'placeholder').length;
  const insert = verb === 'INSERT' || verb === 'REPLACE' ? insertShape(tokens) : undefined;
  const direct = new Uint8Array(placeholders);
  for (const cell of insert?.rows?.flat() ?? []) if (typeof cell === 'number') direct[cell] = 1;
  return {
    sql: sql.includes('??') ? splitAtPlaceholders(sql, mysqlSyntax).join('?') : sql,
    placeholders,
    verb,
    isData: DATA_VERBS.includes(verb),
    hasReturning: WRITES.includes(verb) && tokens.some((token) => /^returning$/i.test(token.text)),
    escapesQuotes: tokens.some((token) => token.kind === 'string' && /\\['"]/.test(token.text.replaceAll('\\\\', ''))),
    insert,
    positions: placeholders > 0 ? positionPlaceholders(tokens) : undefined,
    compared: verb === 'SELECT' ? comparedColumns(tokens) : [],
    direct,
    format: undefined,
  };
}

export function sqlPlan(sql: string): SqlPlan {
  let plan = plans.get(sql);
  if (!plan) {
    plan = analyse(sql);
    plans.set(sql, plan);
  }
  return plan;
}

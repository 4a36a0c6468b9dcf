import { isPlainRead, readSql, type SqlSyntax, tokenize } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import { splitList } from '../support/split-list.js';

/** What a text may do when it runs. Caches, replicas and timeouts all ask here. */
export interface SqlEffects {
  /** It writes nothing, locks nothing, and reads no state of its connection. */
  readonly isPlainRead: boolean;
  /** The caller's own BEGIN, or the like. */
  readonly beginsTransaction: boolean;
  /** Without this, the lists lack the tables that it names. */
  readonly isUnderstood: boolean;
  readonly read: readonly string[];
  readonly written: readonly string[];
  /** The tables that a comment in it declares with `@tables`. */
  readonly declared: readonly string[];
}

export type EffectsOf = (sql: string) => SqlEffects;

function declaredIn(sql: string, syntax: SqlSyntax): string[] {
  if (!sql.includes('@tables')) return [];
  const comments = tokenize(sql, syntax).filter(({ kind }) => kind === 'comment');
  return comments.flatMap(({ text }) => splitList(/@tables\s([^*\r\n]*)/.exec(text)?.[1]));
}

function classify(sql: string, syntax: SqlSyntax): SqlEffects {
  const { tables, tableFunctions, problem } = readSql(sql, syntax);
  return {
    isPlainRead: isPlainRead(sql, syntax),
    beginsTransaction: /^\s*(?:begin|start|savepoint|xa|set\s+autocommit)\b/i.test(sql),
    isUnderstood: problem === undefined,
    // In SQLite, a full-text table can be read as a function.
    read: [...tables, ...tableFunctions].map(({ name }) => name.value),
    written: tables.filter(({ isTarget }) => isTarget).map(({ name }) => name.value),
    declared: declaredIn(sql, syntax),
  };
}

/** Classifies each text once. */
export function sqlClassifier(syntax: SqlSyntax): EffectsOf {
  const known = new LRUCache<string, SqlEffects>({
    max: 2000,
    maxSize: 2_000_000,
    sizeCalculation: (_effects, sql) => sql.length + 1,
    memoMethod: (sql) => classify(sql, syntax),
  });
  return (sql) => known.get(sql) ?? known.memo(sql);
}

import { LRUCache } from 'lru-cache';
import { splitStatements } from '../split-statements.js';
import type { SqlSyntax } from '../sql-syntax.js';
import { readSql } from '../structure/read-sql.js';
import { tokenize } from '../tokenize.js';
import { commandEffects } from './command-effects.js';
import { dataEffects } from './data-effects.js';
import { CHANGING, type Effect, type SqlEffects, together } from './effects.js';

function declaredIn(sql: string, syntax: SqlSyntax): string[] {
  if (!sql.includes('@tables')) return [];
  const comments = tokenize(sql, syntax).filter(({ kind }) => kind === 'comment');
  return comments.flatMap(({ text }) => /@tables\s([^*\r\n]*)/.exec(text)?.[1]?.match(/[^,\s](?:[^,]*[^,\s])?/g) ?? []);
}

function classify(sql: string, syntax: SqlSyntax, pure: ReadonlySet<string>): SqlEffects {
  const parts = sql.includes(';') ? splitStatements(sql, syntax).map((part) => part.sql) : [sql];
  const effects = parts.flatMap((part): Effect[] => {
    const structure = readSql(part, syntax);
    if (structure.problem !== undefined) return commandEffects(structure);
    const commits = syntax.name === 'mysql' && structure.writes.some(({ kind }) => kind === 'truncate');
    return [...dataEffects(structure, pure), { mayCommit: commits, fitsTransaction: !commits }];
  });
  // Several statements are sent in a transaction, if they all allow one.
  const mayPart = parts.length > 1 && effects.some(({ fitsTransaction }) => fitsTransaction === false);
  return together([
    ...effects,
    parts.length === 1 ? {} : CHANGING,
    { declared: declaredIn(sql, syntax), isAtomic: !mayPart },
  ]);
}

/**
 * Gives a function that tells what a text may read, write, lock and set, and remembers its answers. `pureFunctions`
 * names functions of your own that change nothing, and give the same for the same arguments.
 */
export function sqlClassifier(syntax: SqlSyntax, pureFunctions: readonly string[] = []): (sql: string) => SqlEffects {
  const pure = new Set(pureFunctions.map((name) => name.toLowerCase()));
  const known = new LRUCache<string, SqlEffects>({
    max: 2000,
    maxSize: 2_000_000,
    sizeCalculation: (_effects, sql) => sql.length + 1,
    memoMethod: (sql) => classify(sql, syntax, pure),
  });
  // Each step of a call asks about the same text, and comparing is cheaper than looking up.
  let latest: { readonly sql: string; readonly effects: SqlEffects } | undefined;
  return (sql) => {
    if (latest?.sql !== sql) latest = { sql, effects: known.get(sql) ?? known.memo(sql) };
    return latest.effects;
  };
}

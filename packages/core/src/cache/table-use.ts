import { readSql, type SqlStructure, type SqlSyntax, tokenize } from '@tybatis/sql';
import { splitList } from '../support/split-list.js';

/** The tables that some SQL names, and those that a comment in it declares with `@tables`. */
export interface TableUse {
  readonly read: readonly string[];
  readonly written: readonly string[];
  readonly declared: readonly string[];
  readonly isUnderstood: boolean;
}

const uses = new WeakMap<SqlStructure, TableUse>();

function declaredIn(sql: string, syntax: SqlSyntax): string[] {
  if (!sql.includes('@tables')) return [];
  const comments = tokenize(sql, syntax).filter(({ kind }) => kind === 'comment');
  return comments.flatMap(({ text }) => splitList(/@tables\s([^*\r\n]*)/.exec(text)?.[1]));
}

export function tableUseOf(sql: string, syntax: SqlSyntax): TableUse {
  const structure = readSql(sql, syntax);
  let use = uses.get(structure);
  if (!use) {
    const { tables, tableFunctions, problem } = structure;
    use = {
      // In SQLite, a full-text table can be read as a function.
      read: [...tables, ...tableFunctions].map(({ name }) => name.value),
      written: tables.filter(({ isTarget }) => isTarget).map(({ name }) => name.value),
      declared: declaredIn(sql, syntax),
      isUnderstood: problem === undefined,
    };
    uses.set(structure, use);
  }
  return use;
}

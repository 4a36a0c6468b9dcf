import type { BoundSql, MappedStatement } from '@tybatis/core';
import { type Spliced, type SqlEffects, type SqlStructure, sqlClassifier, type TableReference } from '@tybatis/sql';
import type { Names } from './name-list.js';
import { renameTables } from './rename-tables.js';
import { Rewriter, type RewriterOptions, requireUnderstood, signaturesFor } from './rewriter.js';
import { type Table, tableMatcher, tableOf } from './table.js';

export interface TableRenameOptions extends RewriterOptions {
  readonly prefix?: string;
  readonly suffix?: string;
  /** The tables that get the prefix and suffix. All of them by default. */
  readonly tables?: Names;
  readonly exceptTables?: Names;
  /** Picks a table's name for one call, before any prefix and suffix; undefined keeps it. A dot in it names a schema. */
  rename?(table: Table, parameter: unknown, statement: MappedStatement): string | undefined;
}

/** Gives tables other names: a prefix for all, or a shard for each call. */
export class TableRenameInterceptor extends Rewriter<TableRenameOptions> {
  static override readonly name: string = 'TableRenameInterceptor';
  static readonly signatures = signaturesFor('rename');
  /** The last result for each SQL text, with the names that it was made for. */
  readonly #last = new WeakMap<SqlStructure, { readonly names: string; readonly spliced: Spliced }>();
  #takesAffixes = this.#matcher();
  #effectsOf: ((sql: string) => SqlEffects) | undefined;

  constructor(options: TableRenameOptions = {}) {
    super(options, ['prefix', 'suffix', 'tables', 'exceptTables']);
  }

  override setProperties(properties: Record<string, string>): void {
    super.setProperties(properties);
    this.#takesAffixes = this.#matcher();
  }

  protected rewrite(structure: SqlStructure, boundSql: BoundSql, statement: MappedStatement): void {
    requireUnderstood(structure, 'Table renaming');
    if (this.options.rename) boundSql.preview?.dependsOnCall();
    const newNames = new Map<TableReference, string>();
    let names = '';
    for (const reference of structure.tables) {
      const table = tableOf(reference);
      const chosen = this.options.rename?.(table, boundSql.parameterObject, statement) ?? table.name;
      const name = this.#withAffixes(table, chosen);
      if (name !== table.name) newNames.set(reference, name);
      names += `${name.length}:${name}`;
    }
    if (newNames.size > 0) boundSql.apply(this.#spliced(structure, newNames, names));
    if (statement.tables.length > 0 || structure.sql.includes('@tables')) this.#declare(structure, boundSql, statement);
  }

  #spliced(structure: SqlStructure, newNames: ReadonlyMap<TableReference, string>, names: string): Spliced {
    let last = this.#last.get(structure);
    if (last?.names !== names) {
      last = { names, spliced: structure.splice(renameTables(structure, newNames)) };
      this.#last.set(structure, last);
    }
    return last.spliced;
  }

  /** Tells the caches the new names of the tables that a statement declares. */
  #declare({ sql, syntax }: SqlStructure, boundSql: BoundSql, { tables }: MappedStatement): void {
    this.#effectsOf ??= sqlClassifier(syntax);
    const names = [...tables, ...this.#effectsOf(sql).declared].map((name) => {
      const [table = '', schema] = name.replace(/["`]/g, '').split('.').reverse();
      return this.#withAffixes({ name: table, schema }, table);
    });
    const plain = names.filter((name) => /^[\p{L}\p{N}_$ -]+$/u.test(name));
    if (plain.length > 0) boundSql.sql += `\n/* @tables ${plain.join(', ')} */`;
  }

  #withAffixes(table: Table, name: string): string {
    const { prefix = '', suffix = '' } = this.options;
    return this.#takesAffixes(table) ? name.replace(/[^.]*$/, (last) => prefix + last + suffix) : name;
  }

  #matcher(): (table: Table) => boolean {
    const [isListed, isExcepted] = [tableMatcher(this.options.tables ?? '*'), tableMatcher(this.options.exceptTables)];
    return (table) => isListed(table) && !isExcepted(table);
  }
}

import type { BoundSql, MappedStatement } from '@tybatis/core';
import type { Spliced, SqlStructure, TableReference } from '@tybatis/sql';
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
  static readonly signatures = signaturesFor('rename');
  /** The last result for each SQL text, with the names that it was made for. */
  readonly #last = new WeakMap<SqlStructure, { readonly names: string; readonly spliced: Spliced }>();
  #takesAffixes = this.#matcher();

  constructor(options: TableRenameOptions = {}) {
    super(options, ['prefix', 'suffix', 'tables', 'exceptTables']);
  }

  override setProperties(properties: Record<string, string>): void {
    super.setProperties(properties);
    this.#takesAffixes = this.#matcher();
  }

  protected rewrite(structure: SqlStructure, boundSql: BoundSql, statement: MappedStatement): void {
    requireUnderstood(structure, 'Table renaming');
    const { prefix = '', suffix = '' } = this.options;
    const newNames = new Map<TableReference, string>();
    let names = '';
    for (const reference of structure.tables) {
      const table = tableOf(reference);
      const chosen = this.options.rename?.(table, boundSql.parameterObject, statement) ?? table.name;
      const name = this.#takesAffixes(table) ? chosen.replace(/[^.]*$/, (last) => prefix + last + suffix) : chosen;
      if (name !== table.name) newNames.set(reference, name);
      names += `${name.length}:${name}`;
    }
    if (newNames.size === 0) return;

    let last = this.#last.get(structure);
    if (last?.names !== names) {
      last = { names, spliced: structure.splice(renameTables(structure, newNames)) };
      this.#last.set(structure, last);
    }
    boundSql.apply(last.spliced);
  }

  #matcher(): (table: Table) => boolean {
    const [isListed, isExcepted] = [tableMatcher(this.options.tables ?? '*'), tableMatcher(this.options.exceptTables)];
    return (table) => isListed(table) && !isExcepted(table);
  }
}

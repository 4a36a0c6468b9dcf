import { type BoundSql, ConfigurationError, type MappedStatement } from '@tybatis/core';
import { type Part, type SqlStructure, type Token, tokenize } from '@tybatis/sql';
import { placeConditions } from './place-conditions.js';
import { prepareUpserts } from './prepare-upserts.js';
import { Rewriter, type RewriterOptions, refuse, requireUnderstood, signaturesFor } from './rewriter.js';
import { qualifierOf } from './sources.js';
import { type Table, tableOf } from './table.js';

export interface FilteredTable extends Table {
  /** What to write before a column's name: `${table.qualifier}.deleted`. */
  readonly qualifier: string;
}

/** SQL, or SQL with a `?` for each value. */
export type Condition = string | { readonly sql: string; readonly values: readonly unknown[] };

export interface RowFilterOptions extends RewriterOptions {
  /** The condition that a table's rows must meet; undefined if all of them may be seen. It is asked on every call. */
  condition(table: FilteredTable, statement: MappedStatement): Condition | undefined;
}

function partsOf(tokens: readonly Token[], values: readonly unknown[]): Part[] {
  let next = 0;
  const parts = tokens.map(({ kind, text }) =>
    kind === 'placeholder' ? { value: values[next++] } : kind === 'comment' ? ' ' : text,
  );
  if (next !== values.length)
    throw new ConfigurationError(`A row filter's condition has ${next} placeholders for ${values.length} values.`);
  return ['(', ...parts, ')'];
}

/** Hides the rows that do not meet your condition from every select, update and delete. */
export class RowFilterInterceptor extends Rewriter<RowFilterOptions> {
  static override readonly name: string = 'RowFilterInterceptor';
  static readonly signatures = signaturesFor('rowFilter');

  constructor(options: RowFilterOptions) {
    if (typeof options?.condition !== 'function') {
      throw new ConfigurationError(
        'RowFilterInterceptor needs a condition. Make it in a module, and name that export in <plugin>.',
      );
    }
    super(options, []);
  }

  protected rewrite(written: SqlStructure, boundSql: BoundSql, statement: MappedStatement): void {
    requireUnderstood(written, 'The row filter');
    const structure = prepareUpserts(
      written,
      (table) =>
        this.options.condition({ ...tableOf(table), qualifier: qualifierOf(table, written) }, statement) !== undefined,
    );
    const edits = placeConditions(structure, (table, qualifier) => {
      const condition = this.options.condition({ ...tableOf(table), qualifier }, statement);
      if (condition === undefined) return undefined;
      const { sql, values } = typeof condition === 'string' ? { sql: condition, values: [] } : condition;
      const tokens = tokenize(sql, structure.syntax);
      const upserts = structure.writes.flatMap((write) =>
        write.kind === 'insert' && write.table === table ? write.upserts : [],
      );
      const words = new Set(tokens.map(({ text }) => text.replaceAll('`', '').toLowerCase()));
      // MySQL assigns from left to right, so the condition would change half-way through the row.
      if (
        upserts.some(
          ({ allowsWhere, assignments }) =>
            !allowsWhere && assignments.some(({ names }) => words.has(names.at(-1)?.value.toLowerCase() ?? '')),
        )
      ) {
        refuse("ON DUPLICATE KEY UPDATE sets a column of the row filter's condition.");
      }
      return partsOf(tokens, values);
    });
    if (edits.length > 0) boundSql.apply(structure.splice(edits));
  }
}

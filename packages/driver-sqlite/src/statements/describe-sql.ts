import type { DescribedColumn, Description } from '@tybatis/core';
import type { NativeStatement } from '../clients/client.js';
import { translateError } from '../translate-error.js';
import { describeColumns } from './describe-columns.js';
import { readCommands } from './read-commands.js';
import type { StatementHost } from './statement-host.js';

/** A key with no index of its own is the rowid, which is never null though nothing says so. */
const NOT_NULL = `
  select "notnull" or (pk and not exists (select 1 from pragma_index_list(?, ?) where origin = 'pk'))
  from pragma_table_xinfo(?, ?) where name = ?`;
const SYNTAX_ERROR = /syntax error|incomplete input|unrecognized token/;

function columnsOf(host: StatementHost, statement: NativeStatement): DescribedColumn[] {
  const sources = statement.columns();
  const notNull = host.prepare(NOT_NULL).raw();
  return describeColumns(statement).map((described, i) => {
    const { table, column, database: schema } = sources[i] ?? {};
    if (!table || !column) return { ...described, isNullable: true };
    const isNullable = !(notNull.get(table, schema, table, schema, column)?.[0] ?? column === 'rowid');
    return { ...described, isNullable, origin: { table, column } };
  });
}

/** Compiles each command of a text, and runs none. */
export function describeSql(host: StatementHost, sql: string): Description {
  const commands = readCommands(sql);
  let columns: DescribedColumn[] = [];
  let isSchemaKnown = true;
  // Only a read makes SQLite notice what other connections did to the schema.
  host.prepare('select 1 from sqlite_master limit 1').raw().get();
  for (const command of commands) {
    // Many pragmas do their work while they are compiled, even under EXPLAIN.
    if (/^(?:PRAGMA|EXPLAIN)$/.test(command.verb) && /\bpragma\b/i.test(command.sql)) continue;
    if (command.kind === 'schema' || command.verb === 'ATTACH') isSchemaKnown = false;
    try {
      const statement = host.prepare(command.sql);
      if (statement.reader && columns.length === 0) columns = columnsOf(host, statement);
    } catch (cause) {
      const error = translateError(cause);
      if (isSchemaKnown || SYNTAX_ERROR.test(error.message)) throw error;
    }
  }
  return { columns, parameters: commands.flatMap(({ placeholders }) => Array(placeholders).fill(undefined)) };
}

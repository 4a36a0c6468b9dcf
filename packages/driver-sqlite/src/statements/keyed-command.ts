import type { ResultSet, StatementResult } from '@tybatis/core';
import { isMissing } from '../translate-error.js';
import { PreparedCommand } from './prepared-command.js';
import type { Command } from './read-commands.js';
import type { StatementHost } from './statement-host.js';

/** An INSERT, REPLACE or UPDATE that also returns generated keys, through a RETURNING clause. */
export class KeyedCommand {
  readonly #keyColumns: readonly string[];
  readonly #host: StatementHost;
  readonly #schemaGeneration: number;
  readonly #prepared: PreparedCommand;
  /** How many columns the command's own RETURNING has. The keys follow them. */
  readonly #ownWidth: number;

  constructor(host: StatementHost, command: Command, keyColumns: readonly string[]) {
    this.#host = host;
    this.#keyColumns = keyColumns;
    this.#schemaGeneration = host.schemaGeneration;
    this.#ownWidth = command.hasReturning ? host.prepare(command.sql).columns().length : 0;
    this.#prepared = prepareReturning(host, command, keyColumns);
  }

  serves(keyColumns: readonly string[]): boolean {
    const own = this.#keyColumns;
    if (this.#schemaGeneration !== this.#host.schemaGeneration) return false;
    return own === keyColumns || (own.length === keyColumns.length && own.every((name, i) => name === keyColumns[i]));
  }

  run(values: readonly unknown[], offset: number): StatementResult {
    const { resultSets, count } = this.#prepared.run(values, offset);
    const all = resultSets[0] as ResultSet;
    if (this.#ownWidth === 0) return { resultSets: [], count, keys: all };
    return { resultSets: [sliceColumns(all, 0, this.#ownWidth)], count, keys: sliceColumns(all, this.#ownWidth) };
  }
}

function prepareReturning(host: StatementHost, command: Command, keyColumns: readonly string[]): PreparedCommand {
  const { sql, returningEnd, hasReturning } = command;
  const returning = (list: string) => {
    const text = `${sql.slice(0, returningEnd)}${hasReturning ? ',' : ' RETURNING'} ${list} ${sql.slice(returningEnd)}`;
    return new PreparedCommand(host, { ...command, selectsStar: command.selectsStar || keyColumns.length === 0 }, text);
  };
  if (keyColumns.length > 0) return returning(keyColumns.map(quote).join(', '));
  try {
    return returning('_rowid_, *');
  } catch (error) {
    if (isMissing('column', error)) return returning('*'); // WITHOUT ROWID
    throw error;
  }
}

function quote(name: string): string {
  const bare = /^(?:"[^"]+"|`[^`]+`|\[[^\]]+\])$/.test(name) ? name.slice(1, -1) : name;
  return `\`${bare.replaceAll('`', '``')}\``;
}

function sliceColumns({ columns, rows }: ResultSet, start: number, end?: number): ResultSet {
  return { columns: columns.slice(start, end), rows: rows.map((row) => row.slice(start, end)) };
}

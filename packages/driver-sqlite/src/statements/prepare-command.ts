import { ParameterError } from '@tybatis/core';
import type { NativeStatement } from '../clients/client.js';
import type { Command } from './read-commands.js';
import type { StatementHost } from './statement-host.js';

/** Compiles a command in order to run it. */
export function prepareCommand(host: StatementHost, command: Command, sql = command.sql): NativeStatement {
  const statement = host.prepare(sql);
  // Nothing binds them, and node:sqlite would take them for NULL.
  if (command.hasNamedParameters) {
    throw new ParameterError('The SQL has SQLite parameters such as :name or ?1. Write #{name} instead.');
  }
  return statement;
}

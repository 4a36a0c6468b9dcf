import {
  DatabaseError,
  ParameterError,
  type ResultSet,
  SeveralStatements,
  type Statement,
  type StatementResult,
} from '@tybatis/core';
import { sqliteSyntax } from '@tybatis/sql';
import { KeyedCommand } from './keyed-command.js';
import { PreparedCommand } from './prepared-command.js';
import { CALLERS_ROWID, type Command, readCommands } from './read-commands.js';
import type { StatementHost } from './statement-host.js';

export const MAX_PARAMETERS = 32_766;
const VERBS_WITH_KEYS = ['INSERT', 'REPLACE', 'UPDATE'];

/** An SQL text on one physical connection. Its commands are compiled when first run, as each may need the last. */
export class Query {
  readonly commands: readonly Command[];
  /** One statement that changes nothing. */
  readonly isRead: boolean;
  /** A ROLLBACK of the whole transaction, and nothing else. */
  readonly isRollback: boolean;
  readonly inserts: boolean;
  readonly readsRowid: boolean;
  readonly mayChangeSchema: boolean;
  readonly makesPrivateTables: boolean;
  readonly #host: StatementHost;
  readonly #placeholders: number;
  readonly #prepared: (PreparedCommand | undefined)[] = [];
  readonly #keyed: (KeyedCommand | undefined)[] = [];

  constructor(host: StatementHost, sql: string) {
    const commands = readCommands(sql);
    if (commands.length === 0) throw new DatabaseError('The statement has no SQL.');
    if (commands.some(({ placeholders }) => placeholders > MAX_PARAMETERS)) {
      throw new ParameterError(
        `SQLite takes at most ${MAX_PARAMETERS} parameters in a statement. Split the list, or bind it whole and read it with json_each().`,
      );
    }
    this.#host = host;
    this.commands = commands;
    this.#placeholders = commands.reduce((sum, { placeholders }) => sum + placeholders, 0);
    this.isRead = commands.length === 1 && commands[0]?.kind === 'read';
    this.isRollback = commands.every(({ kind, verb }) => kind === 'transaction' && verb === 'ROLLBACK');
    this.inserts = commands.some(({ verb }) => verb === 'INSERT' || verb === 'REPLACE');
    this.readsRowid = commands.some((command) => command.sql.includes(CALLERS_ROWID));
    this.mayChangeSchema = commands.some(({ kind }) => kind === 'schema' || kind === 'other');
    this.makesPrivateTables = commands.some((command) => command.makesPrivateTables);
  }

  /** Throws unless `statement`, whose text this is, can run. */
  check({ type, values }: Statement): void {
    if (type !== 'PREPARED' || values.length !== this.#placeholders) this.#checkUnusual(type, values);
  }

  #checkUnusual(type: Statement['type'], values: readonly unknown[]): void {
    if (type === 'CALLABLE') {
      throw new DatabaseError('SQLite has no stored procedures, so it cannot run a statement of type CALLABLE.');
    }
    if (type === 'PREPARED') {
      throw new ParameterError(
        `The SQL has ${this.#placeholders} placeholder(s) for ${values.length} value(s). ` +
          "A #{…} inside quotes is only text: write '%' || #{name} || '%' in place of '%#{name}%'. A bare ? has no value.",
      );
    }
    if (this.#placeholders > 0 || values.length > 0) {
      throw new ParameterError('A statement of type STATEMENT binds no values. Use the type PREPARED for #{…}.');
    }
  }

  /** The rows of a read that has run before; undefined for anything else. */
  readAgain(values: readonly unknown[]): ResultSet | undefined {
    const isUsual = this.isRead && !this.readsRowid && values.length === this.#placeholders;
    return isUsual ? this.#prepared[0]?.read(values, 0) : undefined;
  }

  /** `done` gathers the results of commands that cannot be undone, so that a second try goes on after them. */
  run(statement: Statement, done?: StatementResult[]): StatementResult {
    const prepared = this.commands.length === 1 && statement.keyColumns === undefined ? this.#prepared[0] : undefined;
    return prepared ? prepared.run(statement.values, 0) : this.#compileAndRun(statement, done);
  }

  #compileAndRun(statement: Statement, done: StatementResult[] | undefined): StatementResult {
    if (this.commands.length === 1) return this.#runCommand(0, statement.values, 0, statement.keyColumns);
    const canBeAtomic = this.commands.every(({ kind }) => kind === 'read' || kind === 'write' || kind === 'schema');
    if (canBeAtomic) return this.#host.atomically(() => this.#runAll(statement, []));
    return this.#runAll(statement, done ?? []);
  }

  #runAll({ values, keyColumns }: Statement, done: StatementResult[]): StatementResult {
    const several = new SeveralStatements(
      this.commands.map(({ sql }) => sql),
      sqliteSyntax,
    );
    let offset = 0;
    this.commands.forEach(({ placeholders }, index) => {
      const keys = keyColumns && several.givesKeys(index) ? keyColumns : undefined;
      done[index] ??= this.#runCommand(index, values.slice(offset, offset + placeholders), offset, keys);
      offset += placeholders;
    });
    return several.merge(done);
  }

  #runCommand(
    index: number,
    values: readonly unknown[],
    offset: number,
    keyColumns: Statement['keyColumns'],
  ): StatementResult {
    const command = this.commands[index] as Command;
    if (keyColumns !== undefined && VERBS_WITH_KEYS.includes(command.verb)) {
      const known = this.#keyed[index];
      const keyed = known?.serves(keyColumns) ? known : new KeyedCommand(this.#host, command, keyColumns);
      this.#keyed[index] = keyed;
      return keyed.run(values, offset);
    }
    let prepared = this.#prepared[index];
    if (prepared === undefined) {
      prepared = new PreparedCommand(this.#host, command);
      // Many pragmas do their work while they are compiled.
      if (command.verb !== 'PRAGMA') this.#prepared[index] = prepared;
    }
    return prepared.run(values, offset);
  }
}

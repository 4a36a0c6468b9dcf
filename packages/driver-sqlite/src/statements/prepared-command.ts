import { type Column, type ResultSet, type StatementResult, TybatisError } from '@tybatis/core';
import type { NativeStatement } from '../clients/client.js';
import { translateError } from '../translate-error.js';
import { mayBeRounded, narrowIntegers } from './big-integers.js';
import { bindValues } from './bind-value.js';
import { describeColumns } from './describe-columns.js';
import { type NativeCalls, nativeCalls } from './native-calls.js';
import { prepareCommand } from './prepare-command.js';
import type { Command } from './read-commands.js';
import type { StatementHost } from './statement-host.js';
import { yieldsOneRow } from './yields-one-row.js';

const NONE: readonly never[] = Object.freeze([]);
/** Reading a statement's program pays only if it runs often. */
const RUNS_BEFORE_INSPECTION = 100;

/** A command compiled on one physical connection. */
export class PreparedCommand {
  readonly #host: StatementHost;
  readonly #statement: NativeStatement;
  readonly #calls: NativeCalls;
  readonly #returnsRows: boolean;
  readonly #isWrite: boolean;
  readonly #isInsert: boolean;
  readonly #selectsStar: boolean;
  /** Reads use the faster, rounding numbers until they meet a big one, as they can be run again. */
  #exactIntegers: boolean;
  #columns: readonly Column[] = NONE;
  #schemaGeneration = -1;
  /** Counts down to the run that settles `#yieldsOneRow`, which spares SQLite the search for a second row. */
  #runsToInspection = 0;
  #yieldsOneRow = false;
  readonly #canBeInspected: boolean;

  constructor(host: StatementHost, command: Command, sql = command.sql) {
    this.#host = host;
    this.#statement = prepareCommand(host, command, sql);
    this.#calls = nativeCalls(command.placeholders);
    this.#returnsRows = this.#statement.reader;
    this.#isWrite = command.kind === 'write';
    this.#isInsert = command.verb === 'INSERT' || command.verb === 'REPLACE';
    this.#selectsStar = command.selectsStar;
    this.#canBeInspected = host.isInMemory && command.verb === 'SELECT';
    this.#exactIntegers = command.kind !== 'read';
    this.#statement.safeIntegers(this.#exactIntegers);
    if (this.#returnsRows) this.#statement.raw();
  }

  /** Takes its values from `values`, which start at `offset` among those of the whole text. */
  run(values: readonly unknown[], offset: number): StatementResult {
    const resultSet = this.read(values, offset);
    if (resultSet) return { resultSets: [resultSet], count: this.#isWrite ? resultSet.rows.length : 0 };
    try {
      const { changes, lastInsertRowid } = this.#calls.run(this.#statement, values, offset, this.#host.dates);
      if (this.#isInsert) this.#host.insertedRowid = lastInsertRowid;
      return { resultSets: NONE, count: this.#isWrite ? changes : 0 };
    } catch (error) {
      throw this.#translated(error, values, offset);
    }
  }

  /** Undefined, having run nothing, for a command that gives no rows. */
  read(values: readonly unknown[], offset: number): ResultSet | undefined {
    if (!this.#returnsRows) return undefined;
    try {
      return this.#query(values, offset);
    } catch (error) {
      throw this.#translated(error, values, offset);
    }
  }

  #translated(error: unknown, values: readonly unknown[], offset: number): TybatisError {
    return error instanceof TybatisError ? error : translateError(error, bindValues(values, offset, this.#host.dates));
  }

  #fetch(values: readonly unknown[], offset: number): unknown[][] {
    const { schemaGeneration, dates } = this.#host;
    if (!this.#yieldsOneRow || this.#schemaGeneration !== schemaGeneration)
      return this.#calls.all(this.#statement, values, offset, dates);
    const row = this.#calls.get(this.#statement, values, offset, dates);
    return row === undefined ? [] : [row];
  }

  #query(values: readonly unknown[], offset: number): ResultSet {
    const host = this.#host;
    if (this.#selectsStar) host.checkSchema();
    let rows = this.#fetch(values, offset);
    if (!this.#exactIntegers && mayBeRounded(rows)) {
      this.#exactIntegers = true;
      this.#statement.safeIntegers();
      rows = this.#fetch(values, offset);
    }
    if (this.#exactIntegers) rows.forEach(narrowIntegers);
    if (this.#isInsert) host.noteInsert();

    const widthChanged = rows.length > 0 && rows[0]?.length !== this.#columns.length;
    if (widthChanged || this.#schemaGeneration !== host.schemaGeneration) {
      this.#columns = describeColumns(this.#statement, this.#columns);
      this.#schemaGeneration = host.schemaGeneration;
      this.#yieldsOneRow = false;
      this.#runsToInspection = this.#canBeInspected ? RUNS_BEFORE_INSPECTION : 0;
    } else if (this.#runsToInspection > 0 && --this.#runsToInspection === 0) {
      this.#yieldsOneRow = yieldsOneRow(host, this.#statement.source, bindValues(values, offset, host.dates));
    }
    return { columns: this.#columns, rows };
  }
}

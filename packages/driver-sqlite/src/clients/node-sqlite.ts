import { ParameterError } from '@tybatis/core';
import { narrowIntegers } from '../statements/big-integers.js';
import type { Client, NativeColumn, NativeDatabase, NativeStatement, RunResult } from './client.js';

// The types of Node.js 20, which we compile against, do not have node:sqlite.
interface NodeSqlite {
  readonly DatabaseSync: new (path: string, options: Record<string, unknown>) => DatabaseSync;
  readonly StatementSync: { readonly prototype: Partial<StatementSync> };
}

interface DatabaseSync extends Pick<NativeDatabase, 'exec' | 'function' | 'close'> {
  readonly isTransaction: boolean;
  prepare(sql: string): StatementSync;
}

interface StatementSync extends Pick<NativeStatement, 'columns' | 'all' | 'get'> {
  setReturnArrays(on: boolean): void;
  setReadBigInts(on: boolean): void;
  iterate(...values: unknown[]): IterableIterator<unknown[]>;
  run(...values: unknown[]): { changes: number | bigint; lastInsertRowid: number | bigint };
}

/** Some versions bind an empty blob as NULL, unless there is memory behind it. */
const EMPTY_BLOB = new Uint8Array(new ArrayBuffer(1), 0, 0);

/** Undefined where Node has no node:sqlite, or one that cannot give rows as arrays. */
export function nodeSqlite(): Client | undefined {
  const sqlite = process.getBuiltinModule?.('node:sqlite') as NodeSqlite | undefined;
  if (!sqlite?.StatementSync.prototype.setReturnArrays) return undefined;
  const cutsAtNul = readsTextUpToNul(new sqlite.DatabaseSync(':memory:', {}));
  const asBetterSqlite3 = { timeout: 0, defensive: true, enableDoubleQuotedStringLiterals: false };
  return (path, { readOnly }) => {
    const database = new sqlite.DatabaseSync(path, { ...asBetterSqlite3, readOnly });
    return {
      get inTransaction() {
        return database.isTransaction;
      },
      prepare: (sql) => new NodeStatement(database.prepare(sql), sql, cutsAtNul),
      exec: (sql) => database.exec(sql),
      function: (name, implementation) => database.function(name, implementation),
      close: () => database.close(),
    };
  };
}

function readsTextUpToNul(scratch: DatabaseSync): boolean {
  const statement = scratch.prepare('select char(97, 0, 98)');
  statement.setReturnArrays(true);
  const text = statement.get()?.[0];
  scratch.close();
  return text === 'a';
}

class NodeStatement implements NativeStatement {
  readonly source: string;
  readonly reader: boolean;
  readonly #statement: StatementSync;
  readonly #cutsAtNul: boolean;
  readonly #mayChangeWidth: boolean;
  #readsBigInts = false;

  constructor(statement: StatementSync, source: string, cutsAtNul: boolean) {
    this.source = source;
    this.reader = statement.columns().length > 0;
    this.#statement = statement;
    this.#cutsAtNul = cutsAtNul;
    this.#mayChangeWidth = source.includes('*');
  }

  raw(): this {
    this.#statement.setReturnArrays(true);
    return this;
  }

  safeIntegers(on = true): this {
    this.#readsBigInts = on;
    this.#statement.setReadBigInts(on);
    return this;
  }

  columns(): NativeColumn[] {
    return this.#statement.columns();
  }

  all(...values: unknown[]): unknown[][] {
    const statement = this.#statement;
    const bound = this.#bind(values);
    // Node's `all` counts the columns before SQLite notices a new schema, and so would drop or invent some.
    const rows = this.#exactly(() =>
      this.#mayChangeWidth ? drain(statement.iterate(...bound)) : statement.all(...bound),
    );
    for (const row of rows) this.#convert(row);
    return rows;
  }

  get(...values: unknown[]): unknown[] | undefined {
    const row = this.#exactly(() => this.#statement.get(...this.#bind(values)));
    return row && this.#convert(row);
  }

  iterate(...values: unknown[]): Iterator<unknown[]> {
    const rows = this.#statement.iterate(...this.#bind(values));
    return {
      next: () => {
        const next = rows.next();
        if (!next.done) this.#convert(next.value);
        return next;
      },
      return: rows.return?.bind(rows),
    };
  }

  run(...values: unknown[]): RunResult {
    const { changes, lastInsertRowid } = this.#statement.run(...this.#bind(values));
    return { changes: Number(changes), lastInsertRowid };
  }

  /** Node throws where better-sqlite3 rounds. Only what can run again is read without `safeIntegers`. */
  #exactly<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (this.#readsBigInts || (error as NodeJS.ErrnoException).code !== 'ERR_OUT_OF_RANGE') throw error;
      this.safeIntegers();
      return read();
    }
  }

  #bind(values: unknown[]): unknown[] {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (ArrayBuffer.isView(value) && value.byteLength === 0) values[i] = EMPTY_BLOB;
      else if (this.#cutsAtNul && typeof value === 'string' && value.includes('\0')) throw nulRefusal();
    }
    return values;
  }

  #convert(row: unknown[]): unknown[] {
    for (let c = 0; c < row.length; c++) {
      const value = row[c];
      if (ArrayBuffer.isView(value)) row[c] = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    }
    return this.#readsBigInts ? narrowIntegers(row) : row;
  }
}

function drain(rows: IterableIterator<unknown[]>): unknown[][] {
  try {
    return [...rows];
  } catch (error) {
    // A statement that is left running keeps its lock.
    rows.return?.();
    throw error;
  }
}

function nulRefusal(): ParameterError {
  return new ParameterError(
    `A parameter has the character NUL, at which the node:sqlite of Node.js ${process.versions.node} cuts text short ` +
      'when it reads. Bind a Buffer, use the latest Node.js 24 or later, or install better-sqlite3.',
  );
}

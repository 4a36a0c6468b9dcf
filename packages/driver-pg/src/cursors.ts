import type { Awaitable, ResultSet, Statement } from '@tybatis/core';
import type { Catalog } from './catalog.js';
import { isRead } from './effects.js';
import { PgCursor } from './pg-cursor.js';
import type { Runner } from './runner.js';
import type { Shape } from './shape.js';
import type { SqlText } from './sql-text.js';
import { translateError } from './translate-error.js';

/** The open cursors of one connection. */
export class Cursors {
  readonly #runner: Runner;
  readonly #catalog: Catalog;
  readonly #isShared: boolean;
  /** Each, and whether it outlives its transaction. */
  readonly #open = new Map<PgCursor, boolean>();
  /** The cursor for whose sake alone a transaction is open. */
  #owner: PgCursor | undefined;
  #count = 0;

  constructor(runner: Runner, catalog: Catalog, isShared: boolean) {
    this.#runner = runner;
    this.#catalog = catalog;
    this.#isShared = isShared;
  }

  get areOpen(): boolean {
    return this.#open.size > 0;
  }

  get haveTransaction(): boolean {
    return this.#owner !== undefined;
  }

  async open(statement: Statement, text: SqlText): Promise<PgCursor> {
    const runner = this.#runner;
    const { wire } = runner;
    const failed = (error: unknown): never => {
      throw translateError(error, wire, statement);
    };
    const name = `tybatis_cursor_${++this.#count}`;
    const needsTransaction = wire.status === 'I';
    // Behind a pooler, the next transaction may get a backend that does not have the cursor.
    const isHeld = needsTransaction && !this.#isShared && isRead(statement);
    const prefix = `declare ${name} no scroll cursor ${isHeld ? 'with hold ' : ''}for `;

    if (needsTransaction) await runner.control('begin', true).catch(failed);
    try {
      const { values, parameters } = statement;
      await runner.run({ text, values: text.isSimple ? [] : values, parameters, prefix, done: () => {}, failed });
    } catch (error) {
      if (needsTransaction) await runner.control('rollback').catch(() => wire.cut());
      throw error;
    }

    let shape: Shape | undefined;
    const fetch = async (count: number | 'all'): Promise<ResultSet> => {
      const { fields = [], rows } = await wire.query(`fetch forward ${count} from ${name}`);
      shape ??= text.shape?.fits(fields) ? text.shape : await this.#catalog.shapeOf(wire, fields);
      text.shape = shape;
      return shape.read(rows);
    };
    const release = async (): Promise<void> => {
      if (wire.isAlive) await wire.closeCursor(name).catch(() => wire.cut());
      this.#open.delete(cursor);
      if (this.#owner !== cursor) return;
      this.#owner = undefined;
      // The commit of a cursor that only read can be lost without harm.
      const mayCommit = wire.status === 'T' && !isRead(statement);
      if (!wire.isAlive && !mayCommit) return;
      const wasAlive = wire.isAlive;
      await runner.control('commit').catch((error) => {
        if (wire.isAlive || mayCommit) throw translateError(error, wire, statement, wasAlive);
      });
    };
    const cursor: PgCursor = new PgCursor({ fetch: (count) => fetch(count).catch(failed), release });
    this.#open.set(cursor, isHeld);
    if (needsTransaction) this.#owner = cursor;
    return cursor;
  }

  /** Runs other work while a cursor has a transaction of its own, in which that work must not be caught. */
  async makeWay<T>(work: () => Awaitable<T>, onlyReads: boolean): Promise<T> {
    const owner = this.#owner as PgCursor;
    const { wire } = this.#runner;
    const control = (sql: string): Promise<unknown> =>
      this.#runner.control(sql).catch((error) => Promise.reject(translateError(error, wire)));
    if (this.#open.get(owner)) {
      // The server now computes the remaining rows, and keeps them.
      this.#owner = undefined;
      await control('commit').catch((error) => {
        this.#open.delete(owner);
        owner.expire(error);
      });
    } else if (!onlyReads) await owner.drain();
    else {
      await control('savepoint tybatis_read');
      try {
        return await work();
      } finally {
        const undo = wire.status === 'E' ? 'rollback to tybatis_read; ' : '';
        if (wire.isAlive) await control(`${undo}release tybatis_read`);
      }
    }
    return work();
  }

  transactionEnded(): void {
    for (const [cursor, isHeld] of this.#open) {
      if (isHeld) continue;
      cursor.expire();
      this.#open.delete(cursor);
    }
  }
}

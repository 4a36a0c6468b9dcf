import { isPlainRead, type SqlSyntax, splitStatements } from '@tybatis/sql';
import type { BeginOptions, Connection, RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { Description } from '../driver/description.js';
import { plainStatement } from '../driver/plain-statement.js';
import { ConnectionError } from '../errors/database-errors.js';
import { ClosedError, ConfigurationError } from '../errors/usage-errors.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import { interruptible } from './interruption.js';
import type { Pool, Slot } from './pool.js';
import { runStatements } from './run-statements.js';
import type { ServerConnection } from './server-connection.js';

const CHANGES_SCHEMA = ['CREATE', 'ALTER', 'DROP', 'RENAME', 'USE'];

/** One loan from a pool. After `release` it is useless, so a late call can never reach the next borrower's transaction. */
export class LentConnection implements Connection {
  readonly #pool: Pool;
  readonly #syntax: SqlSyntax;
  #slot: Slot | undefined;
  #isUsed = false;

  static acquire(
    pool: Pool,
    syntax: SqlSyntax,
    statementId: string,
    signal: AbortSignal | undefined,
  ): Awaitable<LentConnection> {
    return andThen(pool.take(statementId, signal), (slot) => {
      const lent = new LentConnection(pool, syntax, slot);
      const { pingAfter } = pool.options;
      return pingAfter !== undefined && slot.idleFor !== undefined && slot.idleFor >= pingAfter ? lent.#ping() : lent;
    });
  }

  private constructor(pool: Pool, syntax: SqlSyntax, slot: Slot) {
    this.#pool = pool;
    this.#syntax = syntax;
    this.#slot = slot;
  }

  execute(statement: Statement): Awaitable<StatementResult> {
    const connection = this.#use(statement.id);
    if (statement.timeout === undefined && statement.signal === undefined) return this.#execute(connection, statement);
    const isRead = (): boolean => isPlainRead(statement.sql, this.#syntax);
    return interruptible(connection, statement, () => this.#execute(connection, statement), isRead);
  }

  async describe(sql: string): Promise<Description> {
    const connection = this.#use();
    if (!connection.describe) throw new ConfigurationError('This driver cannot describe statements.');
    const described: Description[] = [];
    let isSchemaKnown = true;
    for (const { sql: part, verb, placeholders } of splitStatements(sql, this.#syntax)) {
      const unknown = { columns: [], parameters: Array(placeholders).fill(undefined) };
      described.push(isSchemaKnown ? await connection.describe(part) : unknown);
      // What follows may need a change that has not been made.
      if (CHANGES_SCHEMA.includes(verb)) isSchemaKnown = false;
    }
    return {
      columns: described.find(({ columns }) => columns.length > 0)?.columns ?? [],
      parameters: described.flatMap(({ parameters }) => parameters),
    };
  }

  async openCursor(statement: Statement): Promise<RowCursor> {
    const connection = this.#use(statement.id);
    const cursor = await interruptible(
      connection,
      statement,
      () => connection.openCursor(statement),
      () => false,
    );
    return {
      read: (count) =>
        interruptible(
          this.#use(statement.id),
          statement,
          () => cursor.read(count),
          () => true,
        ),
      close: () => cursor.close(),
    };
  }

  begin(options: BeginOptions): Awaitable<void> {
    return this.#isUsed ? this.#use().begin(options) : this.#first((connection) => connection.begin(options));
  }

  commit(): Awaitable<void> {
    return this.#use().commit();
  }

  rollback(): Awaitable<void> {
    return this.#use().rollback();
  }

  release(): void {
    const slot = this.#slot;
    this.#slot = undefined;
    if (slot) this.#pool.giveBack(slot);
  }

  #use(statementId?: string): ServerConnection {
    const slot = this.#slot;
    if (!slot) throw new ClosedError('The connection has been released.');
    this.#isUsed = true;
    if (statementId) slot.statementId = statementId;
    return slot.connection;
  }

  #execute(connection: ServerConnection, statement: Statement): Awaitable<StatementResult> {
    const parts = statement.sql.includes(';') ? splitStatements(statement.sql, this.#syntax) : undefined;
    return parts && parts.length > 1 ? runStatements(connection, statement, parts) : connection.execute(statement);
  }

  async #ping(): Promise<this> {
    const { pingQuery, timeToWait } = this.#pool.options;
    const ping = { ...plainStatement(pingQuery), id: 'poolPingQuery', timeout: timeToWait / 1000 };
    try {
      await this.#first(() => this.execute(ping));
    } catch (error) {
      this.release();
      throw error;
    }
    return this;
  }

  /** A pooled socket may have died unnoticed. Until something has been done on it, another can take its place. */
  async #first(work: (connection: ServerConnection) => Awaitable<unknown>): Promise<void> {
    const pool = this.#pool;
    for (let tries = pool.status.idle + pool.options.badConnectionTolerance; ; tries--) {
      try {
        await work(this.#use());
        return;
      } catch (error) {
        const slot = this.#slot;
        if (!(error instanceof ConnectionError) || !slot || tries === 0) throw error;
        this.#slot = undefined;
        pool.discard(slot);
        this.#slot = await pool.take(slot.statementId, undefined);
      }
    }
  }
}

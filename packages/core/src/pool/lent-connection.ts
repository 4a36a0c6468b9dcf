import { type SqlSyntax, type StatementText, splitStatements } from '@tybatis/sql';
import type {
  BeginOptions,
  Connection,
  Outcomes,
  RowCursor,
  Statement,
  StatementResult,
} from '../driver/connection.js';
import type { Description } from '../driver/description.js';
import { plainStatement } from '../driver/plain-statement.js';
import { ConnectionError, TimeoutError } from '../errors/database-errors.js';
import { withContext } from '../errors/tybatis-error.js';
import { ClosedError, ConfigurationError } from '../errors/usage-errors.js';
import type { EffectsOf } from '../model/sql-effects.js';
import { type Awaitable, andThen, promised } from '../support/awaitable.js';
import { interruptible } from './interruption.js';
import type { Pool, Slot } from './pool.js';
import { runStatements } from './run-statements.js';
import type { ServerConnection } from './server-connection.js';
import { watchOutcomes } from './watch-outcomes.js';

const CHANGES_SCHEMA = ['CREATE', 'ALTER', 'DROP', 'RENAME', 'USE'];

export interface Language {
  readonly syntax: SqlSyntax;
  readonly effectsOf: EffectsOf;
}

/** One loan from a pool. After `release` it is useless, so a late call can never reach the next borrower's transaction. */
export class LentConnection implements Connection {
  readonly #pool: Pool;
  readonly #language: Language;
  #slot: Slot | undefined;
  #isUsed = false;
  /** In seconds: that of the open transaction. */
  #timeout: number | undefined;

  static acquire(
    pool: Pool,
    language: Language,
    statementId: string,
    signal: AbortSignal | undefined,
  ): Awaitable<LentConnection> {
    return andThen(pool.take(statementId, signal), (slot) => {
      const lent = new LentConnection(pool, language, slot);
      const { pingAfter } = pool.options;
      return pingAfter !== undefined && slot.idleFor !== undefined && slot.idleFor >= pingAfter ? lent.#ping() : lent;
    });
  }

  private constructor(pool: Pool, language: Language, slot: Slot) {
    this.#pool = pool;
    this.#language = language;
    this.#slot = slot;
  }

  /** Nothing tells one connection of the user's own pool from another. */
  get session(): ServerConnection | undefined {
    return this.#pool.options.isBorrowed ? undefined : this.#slot?.connection;
  }

  execute(statement: Statement): Awaitable<StatementResult> {
    const connection = this.#use(statement.id);
    if (statement.timeout === undefined && statement.signal === undefined) return this.#execute(connection, statement);
    return interruptible(
      connection,
      statement,
      () => this.#execute(connection, statement),
      () => this.#isRead(statement),
    );
  }

  executeAll(statements: readonly Statement[]): Outcomes {
    const first = statements[0] as Statement;
    const connection = this.#use(first.id);
    const sendable = this.#sendable(statements);
    if (sendable.length < 2 || !connection.executeAll)
      return [promised(() => this.execute(first)).catch((error) => error)];
    return watchOutcomes(connection, sendable, connection.executeAll(sendable), (each) => this.#isRead(each));
  }

  async describe(sql: string): Promise<Description> {
    const connection = this.#use();
    if (!connection.describe) throw new ConfigurationError('This driver cannot describe statements.');
    const described: Description[] = [];
    let isSchemaKnown = true;
    for (const { sql: part, verb, placeholders } of splitStatements(sql, this.#language.syntax)) {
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
      close: () => this.#inTime(connection, statement.timeout, () => cursor.close()),
    };
  }

  begin(options: BeginOptions): Awaitable<void> {
    return this.#begin(options, (connection) => connection.begin(options));
  }

  async beginWith(options: BeginOptions, statements: readonly Statement[]): Promise<Outcomes> {
    const sendable = this.#sendable(statements);
    let outcomes: Outcomes = [];
    await this.#begin(options, async (connection) => {
      if (sendable.length > 0 && connection.beginWith) outcomes = await connection.beginWith(options, sendable);
      else await connection.begin(options);
    });
    return watchOutcomes(this.#use(statements[0]?.id), sendable, outcomes, (each) => this.#isRead(each));
  }

  commit(): Awaitable<void> {
    const connection = this.#use();
    if (!this.#timeout) return connection.commit();
    return this.#inTime(connection, this.#timeout, () => connection.commit()).catch((error) => {
      throw withContext(error, { mayHaveCommitted: error instanceof TimeoutError });
    });
  }

  rollback(): Awaitable<void> {
    const connection = this.#use();
    return this.#inTime(connection, this.#timeout, () => connection.rollback());
  }

  release(): void {
    const slot = this.#slot;
    this.#slot = undefined;
    if (slot) this.#pool.giveBack(slot);
  }

  #begin({ timeout }: BeginOptions, send: (connection: ServerConnection) => Awaitable<void>): Promise<void> {
    this.#timeout = timeout;
    const begin = (connection: ServerConnection): Promise<void> =>
      this.#inTime(connection, timeout, () => send(connection));
    return this.#isUsed ? begin(this.#use()) : this.#first(begin);
  }

  #isRead({ affectData, sql }: Statement): boolean {
    return !affectData && this.#language.effectsOf(sql).isRead;
  }

  /** Those up to the first that needs `execute`. */
  #sendable(statements: readonly Statement[]): readonly Statement[] {
    const end = statements.findIndex((statement) => statement.signal?.aborted || this.#partsOf(statement));
    return end < 0 ? statements : statements.slice(0, end);
  }

  /** Undefined for a text of one statement. */
  #partsOf({ sql }: Statement): readonly StatementText[] | undefined {
    const parts = sql.includes(';') ? splitStatements(sql, this.#language.syntax) : undefined;
    return parts && parts.length > 1 ? parts : undefined;
  }

  /** For what is safe to give up on, and so has a deadline even where none is set. */
  #inTime(connection: ServerConnection, timeout: number | undefined, work: () => Awaitable<void>): Promise<void> {
    return interruptible(connection, { timeout: timeout ?? this.#pool.options.timeToWait / 1000 }, work, () => false);
  }

  #use(statementId?: string): ServerConnection {
    const slot = this.#slot;
    if (!slot) throw new ClosedError('The connection has been released.');
    this.#isUsed = true;
    if (statementId) slot.statementId = statementId;
    return slot.connection;
  }

  #execute(connection: ServerConnection, statement: Statement): Awaitable<StatementResult> {
    const parts = this.#partsOf(statement);
    return parts ? runStatements(connection, statement, parts, this.#language) : connection.execute(statement);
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

import {
  type BeginOptions,
  ConfigurationError,
  type Description,
  type Outcomes,
  type RowCursor,
  type ServerConnection,
  type Statement,
  type StatementResult,
  type TimeZone,
  TransactionError,
  TybatisError,
} from '@tybatis/core';
import { bindValues } from './bind-values.js';
import { callRoutine, unescapeCall } from './call-routine.js';
import { type ClientError, NO_BACKSLASH_ESCAPES, type OnResult, type Prepared } from './client.js';
import { describeSql } from './describe-sql.js';
import { decodeFast, guardNames } from './internals.js';
import { KeyReader } from './key-reader.js';
import { LiteralStatements } from './literal-statements.js';
import type { UpsertCount, ZeroDates } from './mysql-options.js';
import { prepareStatement } from './prepare-statement.js';
import { type Entry, isStale, PreparedStatements } from './prepared-statements.js';
import type { ReadRules } from './row-format.js';
import type { Session } from './session.js';
import type { SessionZone } from './session-zone.js';
import { type Socket, toAnswer } from './socket.js';
import { effectsOf, type SqlPlan, sqlPlan } from './sql-plan.js';
import { StatementGroups } from './statement-groups.js';
import { StreamedRows } from './streamed-rows.js';
import { type MysqlResult, toResult } from './to-result.js';
import { TransactionState } from './transaction-state.js';
import { connectionLost, translateError } from './translate-error.js';
import { inZone } from './zone-offsets.js';

export interface Settings {
  readonly timeZone: TimeZone;
  readonly zeroDates: ZeroDates;
  readonly upsertCount: UpsertCount;
  readonly maxPrepared: number;
}

/** After these, a name or a text may mean something else. */
const CHANGES_MEANING = ['USE', 'CREATE', 'ALTER', 'DROP', 'RENAME'];
const COMMITS_FIRST = [...CHANGES_MEANING, 'TRUNCATE', 'LOCK', 'GRANT', 'REVOKE', 'ANALYZE', 'OPTIMIZE', 'FLUSH'];
const SLOW_READER_SECONDS = 86_400;
const RESTORE_TIMEOUT_MS = 2000;

export class MysqlConnection implements ServerConnection {
  readonly #socket: Socket;
  readonly #session: Session;
  readonly #zone: SessionZone | undefined;
  readonly #timeZone: TimeZone;
  readonly #upsertCount: UpsertCount;
  readonly #prepared: PreparedStatements;
  readonly #literals: LiteralStatements;
  readonly #transaction: TransactionState;
  readonly #keys: KeyReader;
  readonly #groups: StatementGroups;
  #rules: ReadRules;
  #cursor: StreamedRows | undefined;
  #calls = 0;
  /** Its server has said that it is read-only. The server's name may by now lead to a new primary. */
  #isDemoted = false;
  #closing: Promise<void> | undefined;

  constructor(socket: Socket, session: Session, zone: SessionZone | undefined, settings: Settings) {
    this.#socket = socket;
    this.#session = session;
    this.#zone = zone;
    this.#timeZone = settings.timeZone;
    this.#upsertCount = settings.upsertCount;
    this.#rules = { zeroDates: settings.zeroDates };
    this.#prepared = new PreparedStatements(socket, settings.maxPrepared);
    this.#literals = new LiteralStatements(socket);
    this.#transaction = new TransactionState(socket);
    this.#keys = new KeyReader(session.version, settings.upsertCount, (statement) => this.#run(statement));
    this.#groups = new StatementGroups({
      socket,
      transaction: this.#transaction,
      prepared: this.#prepared,
      keys: this.#keys,
      execute: (statement) => this.execute(statement),
      call: (work) => this.#call(undefined, undefined, work),
      readyEntry: (statement) => this.#readyEntry(statement),
      bind: (statement, plan) => bindValues(statement, plan, this.#timeZone, socket.types),
      read: (plan, answer) => toResult(plan, answer, this.#rules, this.#upsertCount),
      translate: (cause, plan, statement) => this.#translate(cause, plan, statement),
    });
  }

  get isAlive(): boolean {
    return !this.#socket.loss && !this.#closing;
  }

  get isBusy(): boolean {
    return this.#transaction.isOpen || this.#cursor?.isRunning === true || this.#isDemoted;
  }

  get isInTransaction(): boolean {
    return this.#transaction.isOpen;
  }

  execute(statement: Statement): Promise<StatementResult> {
    if (statement.type === 'CALLABLE') return callRoutine(statement, (each) => this.#run(each));
    return statement.keyColumns ? this.#keys.execute(statement) : this.#run(statement);
  }

  executeAll(statements: readonly Statement[]): Outcomes {
    return this.#groups.execute(statements);
  }

  describe(sql: string): Promise<Description> {
    return this.#call(undefined, undefined, () => describeSql(this.#socket, sqlPlan(sql)));
  }

  openCursor(given: Statement): Promise<RowCursor> {
    const hasOut = given.type === 'CALLABLE' && given.parameters.some(({ mode }) => mode && mode !== 'IN');
    if (hasOut) throw new ConfigurationError('A cursor cannot read a call that has OUT parameters.');
    const statement = given.type === 'CALLABLE' ? { ...given, sql: unescapeCall(given.sql).sql } : given;
    const plan = sqlPlan(statement.sql);
    return this.#call(plan, statement, async () => {
      const [prepared, values] = await this.#ready(statement, plan);
      await this.#session.set({ net_write_timeout: SLOW_READER_SECONDS });
      const command = prepared ? prepared.execute(values) : this.#socket.client.query(statement.sql);
      this.#cursor = new StreamedRows(this.#socket, command, plan, this.#rules, (error) =>
        this.#explain(error, plan, statement),
      );
      return this.#cursor.start();
    });
  }

  begin(options: BeginOptions): Promise<void> {
    return this.#call(undefined, undefined, () => this.#transaction.begin(options));
  }

  commit(): Promise<void> {
    return this.#call(undefined, undefined, async () => {
      try {
        await this.#transaction.end('commit');
      } catch (error) {
        if (this.#socket.loss && !(error instanceof TybatisError)) throw connectionLost(error as ClientError, true);
        await this.#transaction.end('rollback').catch(() => this.#socket.destroy());
        throw error;
      }
    });
  }

  rollback(): Promise<void> {
    return this.#call(undefined, undefined, () => this.#transaction.end('rollback'));
  }

  cancel(): Promise<void> {
    this.#groups.noteCancel();
    return this.#socket.cancel();
  }

  close(): Promise<void> {
    this.#closing ??= this.#close().catch(() => this.#socket.destroy());
    return this.#closing;
  }

  async #close(): Promise<void> {
    const socket = this.#socket;
    if (this.#calls > 0 || this.isBusy) return socket.destroy();
    if (socket.origin?.giveBack) {
      this.#prepared.clear();
      await socket.within(RESTORE_TIMEOUT_MS, this.#session.restore());
    }
    await socket.close();
  }

  #run(statement: Statement): Promise<MysqlResult> {
    const entry = this.#readyEntry(statement);
    return entry ? this.#runPrepared(statement, entry) : this.#runAny(statement);
  }

  #readyEntry({ type, sql, values }: Statement): Entry | undefined {
    const entry = type === 'STATEMENT' ? undefined : this.#prepared.get(sql);
    if (!entry?.plan.isData || entry.plan.positions) return undefined;
    if (this.#cursor || this.#transaction.isBroken || !this.isAlive) return undefined;
    return this.#zone?.isAdjustedFor(sql, values) === false ? undefined : entry;
  }

  /** The way of nearly every call: one promise, and one message to the server. */
  #runPrepared(statement: Statement, { plan, prepared }: Entry): Promise<MysqlResult> {
    return new Promise((resolve, reject) => {
      const values = bindValues(statement, plan, this.#timeZone, this.#socket.types);
      let isSettled = false;
      const onResult: OnResult = (error, result, fields) => {
        if (isSettled) return;
        isSettled = true;
        this.#calls--;
        this.#socket.forget(onResult);
        try {
          if (!error) resolve(toResult(plan, toAnswer(result, fields), this.#rules, this.#upsertCount));
          else resolve(this.#recover(error, plan, statement));
        } catch (failure) {
          reject(failure);
        }
      };
      this.#calls++;
      this.#socket.onLoss = onResult;
      guardNames(decodeFast(prepared.execute(values, onResult)));
    });
  }

  async #recover(error: ClientError, plan: SqlPlan, statement: Statement): Promise<MysqlResult> {
    if (isStale(error) && plan.verb !== 'CALL') {
      this.#prepared.clear();
      return this.#runAny(statement);
    }
    this.#calls++;
    const explained = await this.#explain(error, plan, statement);
    this.#calls--;
    throw explained;
  }

  #runAny(statement: Statement): Promise<MysqlResult> {
    const plan = sqlPlan(statement.sql);
    return this.#call(plan, statement, async () => {
      const [prepared, values] = await this.#ready(statement, plan);
      const socket = this.#socket;
      const answer = await (prepared
        ? socket.answer((onResult) => prepared.execute(values, onResult))
        : socket.query(statement.type === 'STATEMENT' ? statement.sql : plan.sql));
      if (plan.verb === 'ROLLBACK' && answer.header?.warningStatus) {
        // Whoever rolled back must not go on, or write again, as if it had worked.
        throw new TransactionError(
          'Writes to a table without transactions, such as a MyISAM one, cannot be rolled back.',
        );
      }
      if (!plan.isData) this.#noteEffects(plan);
      return toResult(plan, answer, this.#rules, this.#upsertCount);
    });
  }

  #noteEffects({ verb, sql }: SqlPlan): void {
    if (CHANGES_MEANING.includes(verb)) for (const each of [this.#keys, this.#zone, this.#groups]) each?.forgetTables();
    if (verb === 'SET' || verb === 'START') this.#transaction.notice(sql);
    if (verb === 'USE' || (verb === 'SET' && /sql_mode/i.test(sql))) {
      this.#prepared.clear();
      this.#literals.clear();
    }
  }

  /** Does all that must come before the statement is sent. */
  async #ready(statement: Statement, plan: SqlPlan): Promise<[Prepared | undefined, unknown[]]> {
    if (plan.escapesQuotes && this.#socket.status & NO_BACKSLASH_ESCAPES) {
      throw new ConfigurationError(
        'Under the SQL mode NO_BACKSLASH_ESCAPES, a string may not have a backslash before a quote. Bind it instead.',
      );
    }
    const isPlain = statement.type === 'STATEMENT';
    const values = isPlain ? [] : bindValues(statement, plan, this.#timeZone, this.#socket.types);
    if (this.#zone) {
      await this.#zone.adjustFor(statement.sql, statement.values);
      const { offset } = this.#zone;
      this.#rules = { ...this.#rules, rezone: (text) => inZone(text, offset, this.#timeZone) };
    }
    if (this.#transaction.isBroken) await this.#transaction.resume();
    if (isPlain) return [undefined, values];
    return [await prepareStatement(statement, plan, this.#timeZone, this.#prepared, this.#literals), values];
  }

  async #call<T>(plan: SqlPlan | undefined, statement: Statement | undefined, work: () => Promise<T>): Promise<T> {
    this.#calls++;
    try {
      await this.#cursor?.buffer();
      this.#cursor = undefined;
      if (!this.isAlive) throw connectionLost(this.#socket.loss ?? new Error('It was closed.'), false);
      return await work();
    } catch (error) {
      throw error instanceof TybatisError ? error : await this.#explain(error as ClientError, plan, statement);
    } finally {
      this.#calls--;
    }
  }

  async #explain(cause: ClientError, plan: SqlPlan | undefined, statement: Statement | undefined): Promise<Error> {
    const error = this.#translate(cause, plan, statement);
    if (!this.#socket.loss) await this.#transaction.afterError(error, COMMITS_FIRST.includes(plan?.verb ?? ''));
    return error;
  }

  #translate(cause: ClientError, plan: SqlPlan | undefined, statement: Statement | undefined): Error {
    this.#socket.notice(cause);
    if (this.#socket.loss) {
      const effects = plan && effectsOf(plan.sql);
      const isWrite = statement?.affectData === true || effects?.isRead === false;
      return connectionLost(cause, this.#transaction.isOpen ? effects?.mayCommit === true : isWrite);
    }
    this.#isDemoted ||= this.#transaction.meansReadOnlyServer(cause);
    return translateError(cause, statement?.values ?? []);
  }
}

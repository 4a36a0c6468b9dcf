import {
  type Awaitable,
  type BeginOptions,
  ConnectionError,
  type Description,
  type Outcomes,
  type RowCursor,
  type ServerConnection,
  type Statement,
  type StatementResult,
  TransactionError,
} from '@tybatis/core';
import { type CallHost, callRoutine, checkCount } from './call-routine.js';
import type { Catalog } from './catalog.js';
import type { Link } from './connect.js';
import { Cursors } from './cursors.js';
import { describeSql } from './describe-sql.js';
import { isRead } from './effects.js';
import { type Step, sendGroup } from './group.js';
import { PgCursor } from './pg-cursor.js';
import { ReadOnlyWatch } from './read-only-watch.js';
import { type Job, Runner } from './runner.js';
import { useZone } from './server-zone.js';
import type { Shape } from './shape.js';
import type { SqlText } from './sql-text.js';
import { statementResult } from './statement-result.js';
import { abortingError, translateError } from './translate-error.js';
import type { Reply } from './transport.js';
import type { Wire } from './wire.js';

type Wrap<T> = (result: StatementResult, shape: Shape | undefined) => T;

const NO_VALUES: readonly unknown[] = [];

function rolledBack(cause: Error | undefined): TransactionError {
  return new TransactionError('The transaction was rolled back, not committed: a statement in it had failed.', {
    cause,
  });
}

function beginSql({ isolation, readOnly }: BeginOptions): string {
  return `begin${isolation ? ` isolation level ${isolation.replace('_', ' ')}` : ''}${readOnly ? ' read only' : ''}`;
}

export class PgConnection implements ServerConnection {
  readonly #link: Link;
  readonly #wire: Wire;
  readonly #catalog: Catalog;
  readonly #runner: Runner;
  readonly #cursors: Cursors;
  readonly #readOnly: ReadOnlyWatch;
  /** The zone before a RESET or a DISCARD, which may have brought back the server's own. */
  #zoneBeforeReset: string | undefined;
  #closing: Promise<void> | undefined;

  constructor(link: Link, catalog: Catalog, isReadOnly: boolean) {
    this.#readOnly = new ReadOnlyWatch(isReadOnly);
    this.#link = link;
    this.#wire = link.wire;
    this.#catalog = catalog;
    this.#runner = new Runner(link, catalog);
    this.#cursors = new Cursors(this.#runner, catalog, link.isShared);
  }

  get isAlive(): boolean {
    return this.#wire.isAlive && !this.#closing;
  }

  /** Also true once the server has turned read-only, so that the pool lets the connection go. */
  get isBusy(): boolean {
    return this.#wire.status !== 'I' || this.#wire.isRunning || this.#cursors.areOpen || this.#readOnly.isDemoted;
  }

  get isInTransaction(): boolean {
    return this.#wire.status !== 'I' && !this.#cursors.haveTransaction;
  }

  execute(statement: Statement): Awaitable<StatementResult> {
    if (this.#isReady) return this.#execute(statement);
    return this.#afterPreparing(() => this.#execute(statement), isRead(statement));
  }

  executeAll(statements: readonly Statement[]): Outcomes {
    const steps = this.#gather(statements, false);
    if (steps.length > 0) return sendGroup(this.#wire, steps, false);
    const alone = async (statement: Statement): Promise<StatementResult> => this.execute(statement);
    return statements.slice(0, 1).map((statement) => alone(statement).catch((error: Error) => error));
  }

  describe(sql: string): Promise<Description> {
    return this.#afterPreparing(() =>
      describeSql(this.#wire, this.#catalog, this.#catalog.text(sql, false, undefined)).catch((error) => {
        throw translateError(error, this.#wire, { sql, values: [] });
      }),
    );
  }

  openCursor(statement: Statement): Promise<RowCursor> {
    return this.#afterPreparing(async () => {
      const text = statement.type === 'CALLABLE' ? undefined : this.#textOf(statement);
      if (text?.isQuery) return this.#cursors.open(statement, text);
      return new PgCursor(undefined, (await this.#execute(statement)).resultSets[0]);
    });
  }

  async begin(options: BeginOptions): Promise<void> {
    this.#readOnly.began(options.readOnly === true);
    await this.#afterPreparing(() => this.#control(beginSql(options)));
  }

  async beginWith(options: BeginOptions, statements: readonly Statement[]): Promise<Outcomes> {
    const steps = this.#wire.status === 'I' ? this.#gather(statements, true) : [];
    if (steps.length === 0) return this.begin(options).then(() => []);
    this.#readOnly.began(options.readOnly === true);
    const begin: Step<StatementResult> = {
      request: { sql: beginSql(options), action: 'run' },
      onReply: () => ({ resultSets: [], count: 0 }),
      onError: (error) => Promise.reject(translateError(error, this.#wire)),
    };
    const [began, ...outcomes] = sendGroup(this.#wire, [begin, ...steps], true);
    const outcome = await began;
    if (outcome instanceof Error) throw outcome;
    return outcomes;
  }

  async commit(): Promise<void> {
    const cause = abortingError(this.#wire);
    if ((await this.#end('commit'))?.tag === 'ROLLBACK') throw rolledBack(cause);
  }

  async rollback(): Promise<void> {
    await this.#end('rollback');
  }

  cancel(): Promise<void> {
    return this.#wire.cancel();
  }

  close(): Promise<void> {
    if (!this.#closing) {
      const isSound = this.#wire.isAlive && !this.isBusy;
      if (!isSound) this.#wire.cut();
      this.#closing = this.#link.end(isSound).catch(() => {});
    }
    return this.#closing;
  }

  get #isReady(): boolean {
    return (
      this.isAlive && !this.#zoneBeforeReset && !this.#cursors.haveTransaction && this.#wire.dateStyle.startsWith('ISO')
    );
  }

  #checkAlive(): void {
    if (!this.isAlive) throw new ConnectionError('The connection to PostgreSQL was lost, or has been closed.');
  }

  async #afterPreparing<T>(work: () => Awaitable<T>, onlyReads = false): Promise<T> {
    this.#checkAlive();
    // Only the output format changes; the order of day and month in input stays.
    if (!this.#wire.dateStyle.startsWith('ISO') && this.#wire.status !== 'E')
      await this.#control('set datestyle = ISO');
    if (this.#zoneBeforeReset && this.#wire.status !== 'E') {
      const wasReset = this.#wire.timeZone !== this.#zoneBeforeReset;
      this.#zoneBeforeReset = undefined;
      if (wasReset)
        await useZone(this.#wire, this.#link.zone).catch((error) => Promise.reject(translateError(error, this.#wire)));
    }
    return this.#cursors.haveTransaction ? this.#cursors.makeWay(work, onlyReads) : work();
  }

  #control(sql: string): Promise<Reply> {
    const mayCommit = sql === 'commit' && this.#wire.status === 'T';
    return this.#runner.control(sql, sql.startsWith('begin')).catch((error) => {
      throw translateError(error, this.#wire, undefined, mayCommit);
    });
  }

  async #end(sql: 'commit' | 'rollback'): Promise<Reply | undefined> {
    this.#checkAlive();
    if (this.#cursors.haveTransaction) return undefined;
    this.#cursors.transactionEnded();
    return this.#control(sql);
  }

  #textOf({ sql, type, keyColumns, values }: Statement): SqlText {
    const text = this.#catalog.text(sql, type === 'STATEMENT', keyColumns);
    if (type !== 'STATEMENT') checkCount(text.pieces.length - 1, values.length);
    return text;
  }

  #gather(statements: readonly Statement[], isBehindBegin: boolean): Step<StatementResult>[] {
    const { status, takesGroups } = this.#wire;
    if (!takesGroups || !this.#isReady || status === 'E') return [];
    const jobOf = (statement: Statement): Job<StatementResult> | undefined => {
      const text = statement.type === 'PREPARED' ? this.#textOf(statement) : undefined;
      return text?.isData
        ? this.#job(statement, text, status === 'I' && !isBehindBegin, (result) => result)
        : undefined;
    };
    return this.#runner.gather(statements, jobOf, isBehindBegin);
  }

  #execute(statement: Statement): Awaitable<StatementResult> {
    if (statement.type !== 'CALLABLE') return this.#run(statement, (result) => result);
    const host: CallHost = {
      wire: this.#wire,
      run: (part) => this.#run(part, (result, shape) => ({ result, shape })),
      atomically: (work) => (this.#wire.status === 'I' ? this.#inTransaction(work) : work()),
    };
    return callRoutine(host, statement).catch((error) => Promise.reject(translateError(error, this.#wire, statement)));
  }

  #run<T>(statement: Statement, wrap: Wrap<T>): Promise<T> {
    return this.#runner.run(this.#job(statement, this.#textOf(statement), this.#wire.status === 'I', wrap));
  }

  #job<T>(statement: Statement, text: SqlText, isIdle: boolean, wrap: Wrap<T>): Job<T> {
    const wire = this.#wire;
    const isCommit = text.verb === 'COMMIT' || text.verb === 'END';
    const commits = isIdle || isCommit;
    const cause = isCommit ? abortingError(wire) : undefined;
    if (text.verb === 'RESET' || text.verb === 'DISCARD') this.#zoneBeforeReset = wire.timeZone;
    this.#readOnly.willRun(text, isIdle);
    const failed = (error: unknown): never => {
      this.#readOnly.failed(error);
      throw translateError(error, wire, statement, commits && !isRead(statement));
    };
    return {
      text,
      values: text.isSimple ? NO_VALUES : statement.values,
      parameters: statement.parameters,
      failed,
      done(reply, shape) {
        if (isCommit && reply.tag === 'ROLLBACK') throw rolledBack(cause);
        const result = statementResult(wire, text, statement.keyColumns, reply, shape);
        return result instanceof Promise
          ? result.then((late) => wrap(late, shape), failed)
          : wrap(result as StatementResult, shape);
      },
    };
  }

  async #inTransaction<T>(work: () => Promise<T>): Promise<T> {
    await this.#control('begin');
    const result = await work().catch(async (error) => {
      await this.#control('rollback').catch(() => this.#wire.cut());
      throw error;
    });
    await this.commit();
    return result;
  }
}

import { type BeginOptions, DeadlockError, TransactionError } from '@tybatis/core';
import { AUTOCOMMIT, type ClientError, IN_TRANSACTION } from './client.js';
import type { Answer, Socket } from './socket.js';

const INTERRUPTED = 1317;
const OPTION_PREVENTS = 1290;
const READ_ONLY_TRANSACTION = 1792;
const READ_ONLY_SERVER = [1836, 1874];

/** Keeps a transaction whole, though the server may end it at any statement. */
export class TransactionState {
  readonly #socket: Socket;
  #options: BeginOptions | undefined;
  /** The error at which the server rolled everything back. */
  #rolledBackBy: Error | undefined;

  /** The caller's own SQL has asked for read-only transactions. */
  #askedReadOnly = false;

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  /** Whether a write would wait for a COMMIT. */
  get isOpen(): boolean {
    const status = this.#socket.status & (IN_TRANSACTION | AUTOCOMMIT);
    return this.#options !== undefined || status !== AUTOCOMMIT;
  }

  /** Whether `resume` must come before the next statement. */
  get isBroken(): boolean {
    return this.#options !== undefined && (this.#rolledBackBy !== undefined || !this.#isOnServer);
  }

  get isBegun(): boolean {
    return this.#options !== undefined;
  }

  /** Whether a write would wait for a COMMIT even after the server had ended the transaction. */
  get holdsWrites(): boolean {
    return this.isBegun && !(this.#socket.status & AUTOCOMMIT);
  }

  get #isOnServer(): boolean {
    return (this.#socket.status & IN_TRANSACTION) !== 0;
  }

  /** Takes note of a SET or START that has run. */
  notice(sql: string): void {
    if (/read[\s_]+(?:only|write)/i.test(sql)) {
      this.#askedReadOnly = !/read\s+write|read_only\s*=\s*(?:0|off|false)/i.test(sql);
    }
  }

  /** Whether the error says that the server takes no writes, as after a failover. */
  meansReadOnlyServer({ errno = 0, message }: ClientError): boolean {
    if (errno === READ_ONLY_TRANSACTION) return !this.#options?.readOnly && !this.#askedReadOnly;
    // The message names the option, in any language. Others, such as secure-file-priv, give the same number.
    return errno === OPTION_PREVENTS ? /read[-_ ]only/i.test(message) : READ_ONLY_SERVER.includes(errno);
  }

  async begin(options: BeginOptions): Promise<void> {
    if (this.#options) throw new TransactionError('A transaction is already open on this connection.');
    await this.#describe(options);
    await this.#socket.query('start transaction');
    this.#options = options;
  }

  /** After an implicit commit. A new START TRANSACTION would undo a LOCK TABLES, so autocommit goes off instead. */
  async resume(): Promise<void> {
    if (this.#rolledBackBy) throw this.#rolledBack(this.#rolledBackBy);
    await this.holdWrites();
    await this.#describe(this.#options ?? {});
  }

  /** Until `end`. */
  async holdWrites(): Promise<void> {
    if (this.#socket.status & AUTOCOMMIT) await this.#socket.query('set autocommit = 0');
  }

  /** Drops a savepoint, or with `undoes` returns to it. If the server cannot, the transaction is given up. */
  async goBack(savepoint: string, undoes: boolean, cause: Error): Promise<void> {
    try {
      const { header } = await this.#insist(`${undoes ? 'rollback to' : 'release'} savepoint ${savepoint}`);
      // The warning is of a table without transactions, which may have kept writes that do not count.
      if (undoes && header?.warningStatus) await this.abandon(cause);
    } catch {
      await this.abandon(cause);
    }
  }

  /** Rolls back now, and refuses all that follows. */
  async abandon(cause: Error): Promise<void> {
    this.#rolledBackBy ??= cause;
    await this.#insist('rollback and no chain no release').catch((error) => this.#socket.destroy(error));
  }

  /** An error carries no status flags, so the server is asked what is left. DDL commits before it fails. */
  async afterError(error: Error, mayCommit: boolean, wasOnServer = this.#isOnServer): Promise<void> {
    await this.#insist('do 0').catch((failure) => this.#socket.destroy(failure));
    const isUndone = error instanceof DeadlockError || (wasOnServer && !this.#isOnServer && !mayCommit);
    if (this.#options && isUndone) this.#rolledBackBy ??= error;
  }

  async end(verb: 'commit' | 'rollback'): Promise<void> {
    const cause = this.#rolledBackBy;
    this.#options = this.#rolledBackBy = undefined;
    // Spelled out, as the server's completion_type may say otherwise.
    await this.#socket.query(`${cause ? 'rollback' : verb} and no chain no release`);
    if (!(this.#socket.status & AUTOCOMMIT)) {
      await this.#socket.query('set autocommit = 1').catch((error) => this.#socket.destroy(error));
    }
    if (cause && verb === 'commit') throw this.#rolledBack(cause);
  }

  /** Without SESSION, it holds for the next transaction alone. */
  async #describe({ isolation, readOnly }: BeginOptions): Promise<void> {
    const level = isolation && `isolation level ${isolation.replace('_', ' ')}`;
    const traits = [level, readOnly && 'read only'].filter(Boolean);
    if (traits.length > 0) await this.#socket.query(`set transaction ${traits.join(', ')}`);
  }

  /** A cancel that was meant for the statement before may hit this one. */
  async #insist(sql: string, tries = 3): Promise<Answer> {
    try {
      return await this.#socket.query(sql);
    } catch (error) {
      if ((error as ClientError).errno === INTERRUPTED && tries > 1) return this.#insist(sql, tries - 1);
      throw error;
    }
  }

  #rolledBack(cause: Error): TransactionError {
    return new TransactionError(`The server rolled this transaction back after an earlier ${cause.name}.`, { cause });
  }
}

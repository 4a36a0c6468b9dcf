import type { Connection, Statement } from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import type { ChangedSessions } from './changed-sessions.js';

/** The connections that a transaction has on loan: at most one to the primary, and one to a replica. */
export class HeldConnections {
  primary: Connection | undefined;
  #replica: Connection | undefined;
  readonly #dataSource: DataSource;
  readonly #sessions: ChangedSessions;

  constructor(dataSource: DataSource, sessions: ChangedSessions) {
    this.#dataSource = dataSource;
    this.#sessions = sessions;
  }

  get isEmpty(): boolean {
    return this.primary === undefined && this.#replica === undefined;
  }

  /** Once the primary has been used, reads stay there, and so see what was written. */
  take(statement: Statement, suitsReplica: boolean): Awaitable<Connection> {
    return this.primary ?? (suitsReplica ? this.#connectToReplica(statement) : this.#connect(statement));
  }

  release(): void {
    if (this.primary) this.#sessions.lent(this.primary, false);
    this.primary?.release();
    this.#replica?.release();
    this.primary = undefined;
    this.#replica = undefined;
  }

  #connectToReplica(statement: Statement): Awaitable<Connection> {
    return andThen(this.#replica ?? this.#dataSource.acquireReplica?.(statement.id, statement.signal), (replica) => {
      this.#replica = replica;
      return replica ?? this.#connect(statement);
    });
  }

  #connect({ id, signal }: Statement): Awaitable<Connection> {
    return andThen(this.#dataSource.acquire(id, signal), (connection) => {
      this.primary = connection;
      this.#sessions.lent(connection, true);
      return connection;
    });
  }
}

import type { Connection } from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';

type Session = NonNullable<Connection['session']>;

const byDataSource = new WeakMap<DataSource, ChangedSessions>();

/** The connections of a data source on which some SQL left a setting, and the names of temporary tables. */
export class ChangedSessions {
  readonly temporaryTables = new Set<string>();
  /** Each, with the loan that has it now. */
  readonly #loans = new Map<Session, Connection | undefined>();
  #areAllChanged = false;

  static of(dataSource: DataSource): ChangedSessions {
    const sessions = byDataSource.get(dataSource) ?? new ChangedSessions();
    byDataSource.set(dataSource, sessions);
    return sessions;
  }

  add(connection: Connection): void {
    this.#forgetClosed();
    if (connection.session) this.#loans.set(connection.session, connection);
    else this.#areAllChanged = true;
  }

  /** Notes a loan's start or end. */
  lent(connection: Connection, isLent: boolean): void {
    const session = this.#loans.size > 0 ? connection.session : undefined;
    if (session && this.#loans.has(session)) this.#loans.set(session, isLent ? connection : undefined);
  }

  /** Whether this connection is as it was opened; with none, whether the next one to be lent would be. */
  isDefault(connection: Connection | undefined): boolean {
    if (this.#areAllChanged || this.#loans.size === 0) return !this.#areAllChanged;
    if (connection) return !this.#loans.has(connection.session as Session);
    this.#forgetClosed();
    return ![...this.#loans.values()].includes(undefined);
  }

  #forgetClosed(): void {
    for (const session of this.#loans.keys()) if (!session.isAlive) this.#loans.delete(session);
  }
}

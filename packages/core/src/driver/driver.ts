import type { SqlSyntax } from '@tybatis/sql';
import type { Awaitable } from '../support/awaitable.js';
import type { Connection } from './connection.js';
import type { ResultSet } from './result-set.js';
import type { TimeZone } from './time-zone.js';

/** What differs between databases, as data. */
export interface Dialect {
  /** The `DB_VENDOR` name, such as `SQLite`. */
  readonly name: string;
  readonly syntax: SqlSyntax;
  /** The most `?` placeholders that one statement may hold. */
  readonly maxParameters: number;
  /** A transaction that `expectsWrites` locks the whole database as it begins. */
  readonly locksAtBegin?: boolean;
  /** Its connections have `executeAll`, so it pays to start statements together. */
  readonly pipelines?: boolean;
  /** Some of its tables keep a write that was rolled back. */
  readonly mayKeepUndoneWrites?: boolean;
  /** A name with no quotes is read in lower case. */
  readonly foldsNames?: boolean;
  /** `DEFAULT` cannot stand among an insert's `VALUES`. */
  readonly lacksDefaultValues?: boolean;
}

/** The default export of a driver package. */
export interface Driver {
  readonly dialect: Dialect;
  /** Checks the options and opens nothing. From XML, every option is a string. */
  createDataSource(options: DataSourceOptions): DataSource;
}

/** The `<property>` elements of a `<dataSource>`, less `driver`. */
export interface DataSourceOptions {
  readonly url?: string;
  /** False for `type="UNPOOLED"`. */
  readonly pooled?: boolean;
  /** The zone of timestamps that carry none: an IANA name or an offset. UTC by default. */
  readonly timeZone?: string;
  readonly [property: string]: unknown;
}

export interface DataSource {
  readonly dialect: Dialect;
  /** Names the database, without secrets. Two data sources have one id only if they hold the same data. */
  readonly id: string;
  readonly timeZone: TimeZone;
  /** In milliseconds: how long a call waits for a connection. It bounds core's own waits too. */
  readonly timeToWait?: number;
  /** Lends a connection until its `release`. `statementId` is the first statement that it will run. */
  acquire(statementId: string, signal?: AbortSignal): Awaitable<Connection>;
  /** For an embedded database: runs a read at once, with no loan. Undefined if it is no read, or would have to wait. */
  readAtOnce?(sql: string, values: readonly unknown[]): ResultSet | undefined;
  /** Lends a connection to a read replica; undefined if none can be reached. Absent where there are no replicas. */
  readonly acquireReplica?: (statementId: string, signal?: AbortSignal) => Awaitable<Connection | undefined>;
  /** The primary's connections, and the calls that wait for one. */
  poolStatus?(): { readonly active: number; readonly idle: number; readonly waiting: number };
  close(): Promise<void>;
}

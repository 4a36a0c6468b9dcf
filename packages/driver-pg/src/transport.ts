export interface Field {
  readonly name: string;
  readonly dataTypeID: number;
  readonly dataTypeModifier?: number;
  readonly tableID: number;
  readonly columnID: number;
}

/** One statement for the server. */
export interface Request {
  readonly sql: string;
  /** A simple query has no values. To `describe` is to parse without running. */
  readonly action: 'simple' | 'run' | 'describe';
  readonly values?: readonly (string | Buffer | null)[];
  /** The parameters' types, 0 where the server infers one. */
  readonly types?: readonly number[];
  /** The name to keep it under or, if it `isPrepared`, to find it by. */
  readonly name?: string;
  readonly isPrepared?: boolean;
  /** The columns that are known to hold integers, which a transport may decode as it reads. */
  readonly integers?: readonly boolean[] | undefined;
  /** Named statements to close first. */
  readonly stale?: readonly string[];
  /** After a failure that came before it ran, `UNDO` saves the transaction. */
  readonly isGuarded?: boolean;
}

/** The server's answer to one request. */
export interface Reply {
  readonly fields: readonly Field[] | undefined;
  /** Each value is text, null or one of the request's `integers`, until it is decoded in place. */
  readonly rows: unknown[][];
  /** Such as `INSERT 0 1`. */
  readonly tag: string;
  /** Of a request that describes or names a statement. */
  readonly parameterTypes: readonly number[];
  readonly error: Error | undefined;
  /** False only if the statement is known not to have run. */
  readonly mayHaveRun: boolean;
}

/** What a transport learns of its connection, and keeps up to date before it gives a reply. */
export interface ServerState {
  /** Idle, in a transaction, or in one that has failed. */
  status: 'I' | 'T' | 'E';
  dateStyle: string;
  timeZone: string;
  lose(error: Error): void;
}

export type SendAll = (
  requests: readonly Request[],
  scopes: readonly (string | undefined)[],
  early: (reply: Reply) => void,
  done: (reply: Reply) => void,
) => void;

/** All that the driver asks of pg once it has connected. */
export interface Transport {
  /** Whether it can name statements, and describe their columns. */
  readonly isDirect: boolean;
  /** `scope` is a command to run first, in the same transaction. */
  send(request: Request, scope: string | undefined, done: (reply: Reply) => void): void;
  /**
   * Sends `run` requests in one write, each with its scope. `early` gets each reply but the final one, which is that
   * of the last request or of the first that fails. Absent where requests must go one by one.
   */
  readonly sendAll?: SendAll | undefined;
  /** Works in a failed transaction, and where the cursor is gone. */
  closeCursor(name: string, done: (reply: Reply) => void): void;
}

export const SAVEPOINT = 'savepoint tybatis_guard';
export const RELEASE = 'release tybatis_guard';
export const UNDO = `rollback to tybatis_guard; ${RELEASE}`;
export const PROBE = 'tybatis_probe';
export const SETTINGS = "pg_catalog.current_setting('DateStyle'), pg_catalog.current_setting('TimeZone')";

export const NO_REPLY: Reply = {
  fields: undefined,
  rows: [],
  tag: '',
  parameterTypes: [],
  error: undefined,
  mayHaveRun: true,
};

/** A query for the types of a named statement's parameters, a row for each. */
export function parameterTypesOf(name: string): string {
  return `select unnest(parameter_types)::oid from pg_catalog.pg_prepared_statements where name = '${name}'`;
}

import type { Connection } from '../driver/connection.js';

/**
 * A driver's connection to a server. The pool around it lends it out, times statements and watches signals,
 * and sends a text with several statements one at a time.
 */
export interface ServerConnection extends Omit<Connection, 'release' | 'session'> {
  /** False once the socket is lost or closed. From then on, every call fails with a `ConnectionError`. */
  readonly isAlive: boolean;
  /**
   * True from a BEGIN to its end, be it the caller's own SQL, while a cursor is open, and once its server
   * has turned read-only. Such a connection is not lent again.
   */
  readonly isBusy: boolean;
  /** `isBusy`, less what is only for a cursor's sake. */
  readonly isInTransaction?: boolean;
  /** Asks the server to stop the running statement. Settles once the request can no longer hit a later one. */
  cancel(): Promise<void>;
  /** Ends the connection, at once if it is in use: calls under way fail. Never rejects, and never hangs. */
  close(): Promise<void>;
}

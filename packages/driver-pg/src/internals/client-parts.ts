// This folder holds every use of what pg does not document. Each part is looked for before it is used.
import { connect } from 'node:net';
import type pg from 'pg';
import { serialize } from 'pg-protocol';

type Parts = Partial<Pick<pg.Client, 'connection'>> & { processID?: unknown; secretKey?: unknown };

const CANCEL_TIMEOUT_MS = 3000;

/** Whether the client has a connection whose messages can be heard, and a socket to write to. */
export function hasDirectParts({ connection }: Parts): boolean {
  return typeof connection?.on === 'function' && typeof connection.stream?.write === 'function';
}

/** Only pg's own `query` looks for a `submit` method. A wrapper may copy or rewrite what it is given. */
export function isWrapped(client: pg.Client): boolean {
  return !Function.prototype.toString.call(client.query).includes('.submit');
}

/** Whether pg limits the time of each `query`, which would then be the limit for a whole group. */
export function hasQueryTimeout(client: pg.Client): boolean {
  return Boolean(
    (client as { connectionParameters?: { query_timeout?: unknown } }).connectionParameters?.query_timeout,
  );
}

/** The process id that the server, or a pooler, announced. */
export function announcedId(client: pg.Client): unknown {
  return (client as Parts).processID;
}

/** Ends the connection without a goodbye. */
export function destroy(client: pg.Client): void {
  const stream = (client as Parts).connection?.stream;
  if (typeof stream?.destroy === 'function') stream.destroy();
  else client.end().catch(() => {});
}

/** The server closes a cancel request's socket once it has passed the request on. */
export function cancel(client: pg.Client): Promise<void> {
  const { host, port } = client;
  const { processID, secretKey, connection } = client as Parts;
  // A name may stand for several servers.
  const { remoteAddress = host } = (connection?.stream ?? {}) as { remoteAddress?: string };
  return new Promise((resolve, reject) => {
    if (typeof processID !== 'number' || typeof secretKey !== 'number') {
      throw new Error('This client of pg does not show the key that cancels a statement.');
    }
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, remoteAddress);
    socket.setTimeout(CANCEL_TIMEOUT_MS, () => socket.destroy(new Error('The cancel request got no answer.')));
    socket.on('error', reject).on('close', () => resolve());
    socket.resume().write(serialize.cancel(processID, secretKey));
  });
}

/** Connects only by a login that is bound to the TLS channel. pg itself would settle for any other. */
export function connectBound(client: pg.Client): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (!hasDirectParts(client) || !(client as { enableChannelBinding?: boolean }).enableChannelBinding) {
      throw new Error('channel binding is required, and this version of pg cannot show that it was used.');
    }
    let isOffered = false;
    let isProven = false;
    // This runs before pg's own listeners, so the password is never sent.
    const refuse = (): void => {
      destroy(client);
      reject(new Error('channel binding is required, but the server did not log in with SCRAM-SHA-256-PLUS.'));
    };
    client.connection
      .prependListener('authenticationCleartextPassword', refuse)
      .prependListener('authenticationMD5Password', refuse)
      .prependListener('authenticationSASL', ({ mechanisms }) => {
        isOffered = mechanisms.includes('SCRAM-SHA-256-PLUS');
        if (!isOffered) refuse();
      })
      // pg fails the login if the signature in this message is wrong.
      .on('authenticationSASLFinal', () => {
        isProven = isOffered;
      });
    client.connect().then(() => (isProven ? resolve(client) : refuse()), reject);
  });
}

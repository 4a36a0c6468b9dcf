import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';

export interface Relay {
  /** The server's URL, with the proxy's address in it. */
  readonly url: string;
  close(): unknown;
}

export interface Traffic {
  /** Bytes have gone on to the server. */
  onRequest?(connection: object): void;
  /** Bytes have come from the server, and reach the client when `deliver` is called. */
  onAnswer(deliver: () => void, connection: object): void;
}

/** A TCP proxy on loopback, in front of the server at `target`. */
export async function startRelay(target: string, traffic: Traffic): Promise<Relay> {
  const { hostname, port, protocol } = new URL(target);
  const address = { host: hostname, port: Number(port || (protocol === 'mysql:' ? 3306 : 5432)) };
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ ...address, noDelay: true });
    client.on('data', (bytes) => {
      upstream.write(bytes);
      traffic.onRequest?.(client);
    });
    upstream.on('data', (bytes) => traffic.onAnswer(() => client.write(bytes), client));
    client.on('error', () => upstream.destroy()).on('close', () => upstream.end());
    upstream.on('error', () => client.destroy()).on('close', () => traffic.onAnswer(() => client.end(), client));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url: Object.assign(new URL(target), { host }).href, close: () => server.close() };
}

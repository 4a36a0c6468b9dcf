import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

/** A loopback relay to a real server. It counts a wait each time the client speaks after it has had an answer. */
export async function startCountingProxy(target: string) {
  const { hostname, port, protocol } = new URL(target);
  const sockets = new Set<Socket>();
  let waits = 0;
  let messages = 0;
  let wasAnswered = true;

  /** A near server could answer the first of a group before the last has come through, which a far one never does. */
  async function clientIsQuiet(): Promise<void> {
    for (let quiet = 0, seen = messages; quiet < 3; seen = messages) {
      await nextTurn();
      quiet = seen === messages ? quiet + 1 : 0;
    }
  }

  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({
      host: hostname,
      port: Number(port || (protocol === 'mysql:' ? 3306 : 5432)),
      noDelay: true,
    });
    let answers = Promise.resolve();
    client.on('data', (data) => {
      if (wasAnswered) waits++;
      wasAnswered = false;
      messages++;
      upstream.write(data);
    });
    upstream.on('data', (data) => {
      answers = answers.then(clientIsQuiet).then(() => {
        wasAnswered = true;
        client.write(data);
      });
    });
    client.on('close', () => upstream.end());
    upstream.on('close', () => answers.then(() => client.end()));
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });

  return {
    url: Object.assign(new URL(target), { hostname: '127.0.0.1', port: server.address().port }).href,
    /** How often `work` waits for the server, once earlier runs have opened a connection and prepared its statements. */
    async waitsOf(work: () => Promise<unknown>, warmUps = 2): Promise<number> {
      for (let i = 0; i < warmUps; i++) await work();
      waits = 0;
      wasAnswered = true;
      await work();
      return waits;
    },
  };
}

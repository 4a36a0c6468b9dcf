import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** A loopback relay to a real server, which a test can cut, freeze or take down without harming other tests. */
export async function startProxy(target: string) {
  const { hostname, port: targetPort, protocol } = new URL(target);
  const sockets = new Set<Socket>();
  let isFrozen = false;
  const server = createServer({ noDelay: true }, (client) => {
    const port = Number(targetPort || (protocol === 'mysql:' ? 3306 : 5432));
    const upstream = connect({ host: hostname, port, noDelay: true });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from.on('data', (data) => isFrozen || to.write(data) || from.pause());
      to.on('drain', () => from.resume());
      from
        .on('error', () => {})
        .on('close', () => {
          sockets.delete(from);
          to.end();
        });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  const stop = () => {
    server.close();
    cut();
  };
  onTestFinished(stop);
  return {
    url: Object.assign(new URL(target), { hostname: '127.0.0.1', port }).href,
    cut,
    stop,
    restart: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    /** While frozen, every byte is lost. */
    freeze(frozen = true) {
      isFrozen = frozen;
    },
  };
}

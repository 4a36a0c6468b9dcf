import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** What a test can do with a message on its way to the server. */
export interface Line {
  send(): void;
  /** Keeps back the server's answers, until the function that it gives is called. */
  holdAnswers(): () => void;
  /** Drops the client's end, while the server's stays. */
  cutClient(): void;
  cutBoth(): void;
}

/** A loopback relay to a real server, which a test can cut, freeze or take down without harming other tests. */
export async function startProxy(target: string) {
  const { hostname, port: targetPort, protocol } = new URL(target);
  const sockets = new Set<Socket>();
  let isFrozen = false;
  let onMessage = (_text: string, line: Line) => line.send();
  const server = createServer({ noDelay: true }, (client) => {
    const port = Number(targetPort || (protocol === 'mysql:' ? 3306 : 5432));
    const upstream = connect({ host: hostname, port, noDelay: true });
    let isHalfOpen = false;
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from.on('data', (data) => {
        const send = () => isFrozen || to.write(data) || from.pause();
        if (from === upstream) return send();
        onMessage(data.toString('latin1'), {
          send,
          holdAnswers: () => upstream.pause() && (() => upstream.resume()),
          cutClient() {
            isHalfOpen = true;
            client.destroy();
          },
          cutBoth: () => client.destroy(),
        });
      });
      to.on('drain', () => from.resume());
      from
        .on('error', () => {})
        .on('close', () => {
          sockets.delete(from);
          if (!isHalfOpen) to.end();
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
    /** Has `handler` decide the fate of each message to the server. */
    intercept(handler: typeof onMessage) {
      onMessage = handler;
    },
    /** The same, for only the next message that matches. */
    at(pattern: RegExp, handler: (line: Line) => void) {
      let isArmed = true;
      onMessage = (text, line) => {
        if (!isArmed || !pattern.test(text)) return line.send();
        isArmed = false;
        handler(line);
      };
    },
    /** While frozen, every byte is lost. */
    freeze(frozen = true) {
      isFrozen = frozen;
    },
  };
}

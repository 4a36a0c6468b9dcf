import { once } from 'node:events';
import { createServer } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { clientMaker } from '../src/client-maker.js';

it.each([
  ['localhost', false, ['localhost']],
  ['localhost', true, ['localhost']],
  ['127.0.0.1', false, []],
  ['127.0.0.1', true, []],
])('greets %s (cluster: %s) with the names %j', async (host, isCluster, expected) => {
  const names = new Set();
  // With no certificate, the handshake ends after the client's greeting.
  const server = createServer({
    SNICallback(name, done) {
      names.add(name);
      done(null);
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = clientMaker(`rediss://${host}:${server.address().port}`, isCluster)().on('error', () => {});
  onTestFinished(() => {
    client.disconnect();
    server.close();
  });
  await Promise.all([once(server, 'tlsClientError'), expect(client.connect()).rejects.toThrow()]);
  expect([...names]).toEqual(expected);
});

import { execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { startPgBouncer } from '../../../tests/support/pgbouncer.js';
import { serverUrls } from '../../../tests/support/servers.js';
import { freePort, freshUrl } from './support.js';

export { PGBOUNCER } from '../../../tests/support/pgbouncer.js';

/** Starts PgBouncer in transaction mode for the tests of a `describe`. */
export function useBouncer(settings = '') {
  const bouncer = {
    port: 0,
    folder: '',
    url: async (hostname = '127.0.0.1') =>
      Object.assign(new URL(await freshUrl()), { hostname, port: bouncer.port }).href,
  };
  let running: ReturnType<typeof startPgBouncer> | undefined;
  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), 'tybatis-'));
    Object.assign(bouncer, { folder, port: await freePort() });
    for (const name of ['server', 'client']) {
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
      execFileSync('openssl', `${request} -keyout ${name}.key -out ${name}.pem`.split(' '), {
        cwd: folder,
        stdio: 'ignore',
      });
    }
    running = startPgBouncer(serverUrls.pg, folder, bouncer.port, `default_pool_size = 2\n${settings}`);
    await running.ready;
  });
  afterAll(() => running?.stop());
  return bouncer;
}

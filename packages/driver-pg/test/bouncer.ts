import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { serverUrls } from '../../../tests/support/servers.js';
import { freePort, freshUrl } from './support.js';

export const PGBOUNCER = '/usr/sbin/pgbouncer';

/** Starts PgBouncer in transaction mode for the tests of a `describe`. */
export function useBouncer(settings = '') {
  const bouncer = {
    port: 0,
    folder: '',
    url: async (hostname = '127.0.0.1') =>
      Object.assign(new URL(await freshUrl()), { hostname, port: bouncer.port }).href,
  };
  let child: ChildProcess;
  beforeAll(async () => {
    const { hostname, port, username, password } = new URL(serverUrls.pg);
    const folder = mkdtempSync(join(tmpdir(), 'tybatis-'));
    Object.assign(bouncer, { folder, port: await freePort() });
    for (const name of ['server', 'client']) {
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
      execFileSync('openssl', `${request} -keyout ${name}.key -out ${name}.pem`.split(' '), {
        cwd: folder,
        stdio: 'ignore',
      });
    }
    writeFileSync(join(folder, 'users'), `"${decodeURIComponent(username)}" "${decodeURIComponent(password)}"\n`);
    const lines = `[databases]\n* = host=${hostname} port=${port || 5432}\n[pgbouncer]
      listen_addr = 127.0.0.1\nlisten_port = ${bouncer.port}\nunix_socket_dir = ${folder}\nauth_type = trust\nauth_file = users
      pool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n${settings}\n`;
    writeFileSync(join(folder, 'pgbouncer.ini'), lines.replace(/^ +/gm, ''));
    // It refuses to run as root.
    const isRoot = process.getuid() === 0;
    if (isRoot) execFileSync('chown', ['-R', 'nobody', folder]);
    child = spawn(PGBOUNCER, [...(isRoot ? ['-u', 'nobody'] : []), 'pgbouncer.ini'], { cwd: folder });
    let log = '';
    await new Promise((resolve, reject) => {
      child.on('exit', () => reject(new Error(log)));
      child.stderr.on('data', (data) => {
        log += data;
        if (log.includes('process up')) resolve();
      });
    });
  });
  afterAll(async () => {
    if (child?.kill('SIGKILL')) await once(child, 'exit');
    rmSync(bouncer.folder, { recursive: true, force: true });
  });
  return bouncer;
}

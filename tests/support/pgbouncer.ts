import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export const PGBOUNCER = '/usr/sbin/pgbouncer';
export const hasPgBouncer = existsSync(PGBOUNCER);

async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts PgBouncer in transaction mode, with its files in `folder`. `stop` removes that too. */
export function startPgBouncer(target: string, folder: string, ownPort: number, settings = '') {
  const { hostname, port, username, password } = new URL(target);
  writeFileSync(join(folder, 'users'), `"${decodeURIComponent(username)}" "${decodeURIComponent(password)}"\n`);
  const lines = `[databases]\n* = host=${hostname} port=${port || 5432}\n[pgbouncer]
    listen_addr = 127.0.0.1\nlisten_port = ${ownPort}\nunix_socket_dir = ${folder}
    auth_type = trust\nauth_file = users\npool_mode = transaction\nserver_round_robin = 1\n${settings}\n`;
  writeFileSync(join(folder, 'pgbouncer.ini'), lines.replace(/^ +/gm, ''));
  // It refuses to run as root.
  const isRoot = process.getuid() === 0;
  if (isRoot) execFileSync('chown', ['-R', 'nobody', folder]);
  const child = spawn(PGBOUNCER, [...(isRoot ? ['-u', 'nobody'] : []), 'pgbouncer.ini'], { cwd: folder });
  let log = '';
  const ready = new Promise<void>((resolve, reject) => {
    child.on('exit', () => reject(new Error(log)));
    child.stderr.on('data', (data) => {
      log += data;
      if (log.includes('process up')) resolve();
    });
  });
  async function stop(): Promise<void> {
    if (child.kill('SIGKILL')) await once(child, 'exit');
    rmSync(folder, { recursive: true, force: true });
  }
  return { ready, stop };
}

/** The same database through a PgBouncer in transaction mode, which stops when the test ends. */
export async function throughPgBouncer(target: string): Promise<string> {
  const port = await freePort();
  const { ready, stop } = startPgBouncer(target, mkdtempSync(join(tmpdir(), 'tybatis-')), port);
  onTestFinished(stop);
  await ready;
  return Object.assign(new URL(target), { hostname: '127.0.0.1', port }).href;
}

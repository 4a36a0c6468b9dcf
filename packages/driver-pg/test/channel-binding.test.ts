import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeIf } from '../../../tests/support/servers.js';
import { freePort, open } from './support.js';

const INSTALLED = '/usr/lib/postgresql';
const bin = (existsSync(INSTALLED) ? readdirSync(INSTALLED) : [])
  .map((version) => join(INSTALLED, version, 'bin'))
  .find((folder) => existsSync(join(folder, 'initdb')));

describeIf(bin !== undefined, 'the PostgreSQL server is not installed', 'channel_binding=require', () => {
  let folder: string;
  let port: number;
  // The server refuses to run as root.
  const isRoot = process.getuid?.() === 0;
  const run = (line: string) => {
    const [program, ...rest] = `${isRoot ? 'runuser -u nobody -- ' : ''}${line}`.split(' ');
    execFileSync(program, rest, { cwd: folder, stdio: 'ignore' });
  };
  const connect = (database: string) =>
    open('', { url: `postgres://owner:secret@127.0.0.1:${port}/${database}?sslmode=require&channel_binding=require` });

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'tybatis-'));
    port = await freePort();
    writeFileSync(join(folder, 'password'), 'secret');
    if (isRoot) execFileSync('chown', ['-R', 'nobody', folder]);
    run(`${bin}/initdb -D data -U owner --pwfile password -A scram-sha-256 --no-sync`);
    run('openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=db -keyout data/server.key -out data/server.crt');
    const logins = Object.entries({ postgres: 'scram-sha-256', template1: 'trust', all: 'password' });
    writeFileSync(
      join(folder, 'data/pg_hba.conf'),
      logins.map(([database, method]) => `hostssl ${database} all 127.0.0.1/32 ${method}\n`).join(''),
    );
    writeFileSync(
      join(folder, 'data/postgresql.auto.conf'),
      `ssl = on\nport = ${port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\n`,
    );
    run(`${bin}/pg_ctl -D data -l log -w start`);
  });
  afterAll(() => {
    run(`${bin}/pg_ctl -D data -m immediate stop`);
    rmSync(folder, { recursive: true, force: true });
  });

  it('connects by SCRAM over TLS', async () => {
    const { one } = await connect('postgres');
    expect(await one('select ssl from pg_stat_ssl where pid = pg_backend_pid()')).toBe(true);
  });

  it.each([
    ['asks for no password', 'template1'],
    ['asks for the password itself', 'other'],
  ])('refuses a server that %s', async (_, database) => {
    await expect(connect(database)).rejects.toThrow(/channel binding is required/);
  });
});

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, closeSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import mysql from 'mysql2/promise';
import pg from 'pg';

const PACKAGES = ['mysql=5.7', 'postgresql=18'];
const START_MS = 60_000;

/** Neither server runs as root. */
function account() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** MySQL 5.7 and PostgreSQL 18, with their programs and their data in one folder. */
export class MoreServers {
  #folder;
  #programs;
  #running = new Set();
  #isStopped = false;

  constructor(folder) {
    this.#folder = folder;
    this.#programs = join(folder, 'programs');
  }

  async install() {
    const channel = ['-c', 'conda-forge', '--override-channels'];
    await this.#launch('micromamba', ['create', '-y', '-p', this.#programs, ...channel, ...PACKAGES]).finished();
  }

  /** Gives the URL of its database `test`. */
  async startMysql() {
    const base = this.#programs;
    const home = this.#home('mysql');
    const common = [
      '--no-defaults',
      `--basedir=${base}`,
      `--lc-messages-dir=${base}/share/mysql`,
      `--datadir=${home}/data`,
      `--tmpdir=${home}`,
      '--secure-file-priv=NULL',
      '--character-set-server=utf8mb4',
      '--innodb-flush-log-at-trx-commit=0',
    ];
    await this.#launch(`${base}/bin/mysqld`, [...common, '--initialize-insecure'], account()).finished();
    const port = await freePort();
    const listening = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${home}/socket`];
    const server = this.#launch(`${base}/bin/mysqld`, [...common, ...listening], account());
    const url = `mysql://root@127.0.0.1:${port}`;
    const connection = await server.answering(() => mysql.createConnection(url));
    await connection.query('create database test');
    await connection.end();
    return `${url}/test`;
  }

  /** Gives the URL of its database `test`. */
  async startPostgres() {
    const bin = join(this.#programs, 'bin');
    const data = ['-D', this.#home('postgres')];
    const setup = ['-U', 'root', '-A', 'trust', '-E', 'UTF8', '--locale=C.UTF-8', '--no-sync'];
    await this.#launch(`${bin}/initdb`, [...data, ...setup], account()).finished();
    const port = await freePort();
    const listening = ['-h', '127.0.0.1', '-p', String(port), '-k', ''];
    const server = this.#launch(`${bin}/postgres`, [...data, ...listening, '-F'], account(), 'SIGQUIT');
    const url = `postgres://root@127.0.0.1:${port}`;
    const client = await server.answering(async () => {
      const attempt = new pg.Client(`${url}/postgres`);
      await attempt.connect();
      return attempt;
    });
    await client.query('create database test');
    await client.end();
    return `${url}/test`;
  }

  /** Ends whatever still runs, at once: the data is of no more use. */
  async stop() {
    this.#isStopped = true;
    await Promise.all([...this.#running].map((end) => end()));
  }

  #home(name) {
    const home = join(this.#folder, name);
    mkdirSync(home, { mode: 0o700 });
    const { uid, gid } = account();
    if (uid !== undefined) chownSync(home, uid, gid);
    return home;
  }

  #launch(program, args, options = {}, stopSignal = 'SIGKILL') {
    if (this.#isStopped) throw new Error('The servers have been stopped.');
    const logFile = join(this.#folder, `${program.split('/').at(-1)}.log`);
    const log = openSync(logFile, 'w');
    const child = spawn(program, args, { cwd: this.#folder, stdio: ['ignore', log, log], ...options });
    closeSync(log);
    const end = () => {
      child.kill(stopSignal);
      return ended;
    };
    this.#running.add(end);
    const ended = once(child, 'exit')
      .then(([code, signal]) => code ?? signal, String)
      .finally(() => this.#running.delete(end));
    const failure = (reason) => new Error(`${program} failed (${reason}):\n${readFileSync(logFile, 'utf8')}`);
    return {
      async finished() {
        if ((await ended) !== 0) throw failure(await ended);
      },
      answering: async (connect) => {
        for (const deadline = Date.now() + START_MS; this.#running.has(end); await sleep(200)) {
          try {
            return await connect();
          } catch (error) {
            if (Date.now() > deadline) throw failure(error.message);
          }
        }
        throw failure(await ended);
      },
    };
  }
}

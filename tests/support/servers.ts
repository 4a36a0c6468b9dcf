import { randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { describe, it } from 'vitest';

export const serverUrls = {
  pg: process.env.TYBATIS_PG_URL ?? 'postgres://root@127.0.0.1:5432/test',
  mysql: process.env.TYBATIS_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/test',
  redis: process.env.TYBATIS_REDIS_URL ?? 'redis://127.0.0.1:6379',
};
export type ServerName = keyof typeof serverUrls;

const defaultPorts = { pg: 5432, mysql: 3306, redis: 6379 };

function listens(name: ServerName): Promise<boolean> {
  const { hostname, port } = new URL(serverUrls[name]);
  return new Promise((resolve) => {
    const socket = connect({ host: hostname, port: Number(port || defaultPorts[name]), timeout: 2000 });
    const end = (answer: boolean) => () => {
      socket.destroy();
      resolve(answer);
    };
    socket.on('connect', end(true)).on('error', end(false)).on('timeout', end(false));
  });
}

const names = Object.keys(serverUrls) as ServerName[];
const running = new Map(await Promise.all(names.map(async (name) => [name, await listens(name)] as const)));

export const isRunning = (name: ServerName): boolean => running.get(name) === true;

/** `describe`, if `isThere`. Otherwise the tests are skipped visibly, or under `CI=true` fail. */
export function describeIf(isThere: boolean, missing: string, title: string, tests: () => void): void {
  if (isThere) describe(title, tests);
  else if (process.env.CI !== 'true') describe.skip(`${title} (skipped: ${missing})`, tests);
  else {
    it(title, () => {
      throw new Error(missing);
    });
  }
}

export function describeWith(servers: ServerName | ServerName[], title: string, tests: () => void): void {
  const absent = [servers].flat().filter((name) => !isRunning(name));
  describeIf(
    absent.length === 0,
    `no server at ${absent.map((name) => `TYBATIS_${name.toUpperCase()}_URL`).join(', ')}`,
    title,
    tests,
  );
}

export function uniqueName(): string {
  return `tybatis_${randomBytes(6).toString('hex')}`;
}

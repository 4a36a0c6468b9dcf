// Starts MySQL 5.7 and PostgreSQL 18, runs tests on them, and removes them. Arguments go to vitest, in place of TESTS.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MoreServers } from './support/more-servers.mjs';
import { root } from './support/workspace.mjs';

const TESTS = [
  'tests/drivers.test.ts',
  'tests/pools.test.ts',
  'tests/plugins-together.test.ts',
  'tests/plugin-stacks.test.ts',
  'packages/driver-mysql/',
  'packages/driver-pg/',
  'packages/plugin-',
];

if (process.platform !== 'linux' || process.arch !== 'x64') {
  console.error(
    'These servers run on x64 Linux only. Elsewhere, set TYBATIS_MYSQL_URL and TYBATIS_PG_URL to your own.',
  );
  process.exit(1);
}

if (spawnSync('micromamba', ['--version']).status !== 0) {
  console.error(
    'These servers come from conda-forge, through micromamba, which is missing from the PATH or does not run. ' +
      'Install it, or set TYBATIS_MYSQL_URL and TYBATIS_PG_URL to your own servers and run `npm test`.',
  );
  process.exit(1);
}

// Under root the servers run as `nobody`, who must be able to read their programs.
process.umask(0o022);
const folder = mkdtempSync(join(tmpdir(), 'tybatis-servers-'));
chmodSync(folder, 0o755);
const servers = new MoreServers(folder);
let vitest;

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    vitest?.kill();
    void servers.stop();
  });
}

try {
  console.log('Installing and starting MySQL 5.7 and PostgreSQL 18');
  await servers.install();
  const [TYBATIS_MYSQL_URL, TYBATIS_PG_URL] = await Promise.all([servers.startMysql(), servers.startPostgres()]);
  console.log(`TYBATIS_MYSQL_URL=${TYBATIS_MYSQL_URL} TYBATIS_PG_URL=${TYBATIS_PG_URL}`);
  const args = process.argv.length > 2 ? process.argv.slice(2) : TESTS;
  vitest = spawn(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...args], {
    cwd: root,
    env: { ...process.env, TYBATIS_MYSQL_URL, TYBATIS_PG_URL },
    stdio: 'inherit',
  });
  const [status] = await once(vitest, 'exit');
  process.exitCode = status ?? 1;
} finally {
  await servers.stop();
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

// Runs the SQLite tests on node:sqlite: on Node.js 24, with better-sqlite3 hidden. Arguments go to vitest, in place of TESTS.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { root } from './support/workspace.mjs';

const NODE_MAJOR = 24;
const TESTS = ['packages/driver-sqlite/', 'packages/core/', 'tests/'];
/** It fails unless the client in use is the one in EXPECTED_SQLITE_CLIENT. */
const CLIENT_TEST = 'packages/driver-sqlite/test/clients.test.ts';
/** These are about other things than a database, or about servers only. */
const LEFT_OUT =
  'tests/{architecture,docs,error-names,exports,fuzz-names,limits,manual-from-java,pools,round-trip*,tutorial}.test.ts';
const WITHOUT_SERVERS = '^(?!.*\\b(?:PostgreSQL|MySQL|MariaDB|Redis)\\b)';

const hasNode = Number.parseInt(process.versions.node, 10) >= NODE_MAJOR;
if (!hasNode && spawnSync('micromamba', ['--version']).status !== 0) {
  console.error(
    `Node.js ${NODE_MAJOR} comes from conda-forge, through micromamba, which is missing from the PATH or does not run. ` +
      `Install it, or run this with Node.js ${NODE_MAJOR} or later.`,
  );
  process.exit(1);
}

let child;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child?.kill());

async function run(program, args, env = process.env) {
  child = spawn(program, args, { cwd: root, env, stdio: 'inherit' });
  const [status] = await once(child, 'exit');
  return status ?? 1;
}

async function installNode(folder) {
  console.log(`Installing Node.js ${NODE_MAJOR}`);
  const channel = ['-c', 'conda-forge', '--override-channels'];
  const status = await run('micromamba', ['create', '-y', '-q', '-p', folder, ...channel, `nodejs=${NODE_MAJOR}`]);
  if (status !== 0) throw new Error(`micromamba could not install Node.js ${NODE_MAJOR}.`);
  return join(folder, 'bin', 'node');
}

function test(node) {
  const chosen =
    process.argv.length > 2 ? process.argv.slice(2) : [...TESTS, '--exclude', LEFT_OUT, '--project', 'all'];
  const hide = new URL('support/hide-better-sqlite3.mjs', import.meta.url);
  // Through the environment, so that it holds for the processes that tests start too.
  return run(node, ['node_modules/vitest/vitest.mjs', 'run', '-t', WITHOUT_SERVERS, CLIENT_TEST, ...chosen], {
    ...process.env,
    PATH: `${dirname(node)}${delimiter}${process.env.PATH}`,
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --import=${hide}`,
    EXPECTED_SQLITE_CLIENT: 'node:sqlite',
  });
}

const folder = mkdtempSync(join(tmpdir(), 'tybatis-node-'));
try {
  process.exitCode = await test(hasNode ? process.execPath : await installNode(join(folder, 'programs')));
} finally {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

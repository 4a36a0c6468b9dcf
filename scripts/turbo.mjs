// Runs a turbo task with telemetry off, after installing the dependencies if the checkout has none.
// Everything goes to stderr, so that the stdout of `npm start` is the program's own.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_MESSAGE_DISABLED: '1' };

function run(command, args) {
  const shell = process.platform === 'win32'; // where npm is a batch file
  const { status, error } = spawnSync(command, args, { cwd: root, env, shell, stdio: ['ignore', 2, 2] });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

// npm writes this file last, so an interrupted install is made again.
const isInstalled = ['.package-lock.json', 'turbo'].every((name) => existsSync(new URL(`node_modules/${name}`, root)));
if (!isInstalled) {
  console.error('Installing dependencies. Compiling SQLite can take a few minutes.');
  run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund']);
}
run('node', ['node_modules/turbo/bin/turbo', 'run', ...process.argv.slice(2)]);

// Runs a turbo task with telemetry off, after installing the dependencies if the checkout has none.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './support/workspace.mjs';

const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_MESSAGE_DISABLED: '1' };

// npm writes this file last, so an interrupted install is made again.
const isInstalled = ['.package-lock.json', 'turbo'].every((name) => existsSync(join(root, 'node_modules', name)));
if (!isInstalled) {
  console.error('Installing dependencies. Compiling SQLite can take a few minutes.');
  run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], env);
}
run('node', ['node_modules/turbo/bin/turbo', 'run', ...process.argv.slice(2)], env);

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root, run, statusOf } from './workspace.mjs';

const has = (path) => existsSync(join(root, 'node_modules', path));

/** If the checkout has none. It compiles nothing: only what runs SQLite needs `buildSqlite`. */
export function installDependencies() {
  // npm writes this file last, so an interrupted install is made again.
  if (has('.package-lock.json') && has('turbo')) return;
  console.error('Installing dependencies.');
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}

/** Runs the install script of better-sqlite3, if the install skipped it (see .npmrc). */
export function buildSqlite() {
  if (has('better-sqlite3/build/Release/better_sqlite3.node')) return;
  console.error('Building better-sqlite3. Where it has no prebuilt binary, that takes a few minutes.');
  if (statusOf('npm', ['rebuild', 'better-sqlite3', '--ignore-scripts=false']) !== 0) {
    console.error(
      'better-sqlite3 was not built, so whatever uses it will fail. It needs python, make and a C++ compiler.',
    );
  }
}

export function runTurbo(args) {
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_MESSAGE_DISABLED: '1' };
  run('node', ['node_modules/turbo/bin/turbo', 'run', ...args], env);
}

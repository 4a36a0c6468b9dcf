import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const packageNames = readdirSync(join(root, 'packages'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);

/** Those in the root package, which is what an install from git gives. */
export const bundledNames = packageNames.filter((name) => name !== 'driver-suite');

export function manifestOf(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** The command's output goes to stderr, since stdout belongs to `npm start` and `npm pack`. */
export function statusOf(command, args, env = process.env) {
  const shell = process.platform === 'win32'; // where npm is a batch file
  const { status, error } = spawnSync(command, args, { cwd: root, env, shell, stdio: ['ignore', 2, 2] });
  if (error) throw error;
  return status ?? 1;
}

/** Exits if the command fails. */
export function run(command, args, env) {
  const status = statusOf(command, args, env);
  if (status !== 0) process.exit(status);
}

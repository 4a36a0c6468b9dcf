import { Module } from 'node:module';
import { fileURLToPath } from 'node:url';
import { ConfigurationError } from '@tybatis/core';
import type { Client, NativeDatabase } from './client.js';
import { nodeSqlite } from './node-sqlite.js';

type BetterSqlite3 = new (path: string, options: { timeout: number; readonly: boolean }) => NativeDatabase;

const INSTALL = 'npm install better-sqlite3@12';
const OR_UPGRADE = 'Or use Node.js 22.16, 24 or later, whose own node:sqlite will do.';

// Bundlers leave this form alone. The file tracers of serverless hosts follow it, by this name and at the top level only.
const require = Module.createRequire(ownLocation());
let loaded: Client | undefined;

/** better-sqlite3 if it is installed and works, and otherwise node:sqlite. */
export function loadClient(): Client {
  loaded ??= chooseClient();
  return loaded;
}

function chooseClient(): Client {
  let installed: Client | undefined;
  try {
    installed = betterSqlite3();
  } catch (cause) {
    return insteadOfBroken(cause);
  }
  const client = installed ?? nodeSqlite();
  if (client) return client;
  throw new ConfigurationError(
    `On Node.js ${process.versions.node} the SQLite driver needs better-sqlite3. Install it: ${INSTALL}\n${OR_UPGRADE}`,
  );
}

function insteadOfBroken(cause: unknown): Client {
  const [reason] = (cause as Error).message.replace(/\s+/g, ' ').split('. ');
  const fault = `better-sqlite3 is installed, but does not load (${reason}).`;
  const repair = `Run npm rebuild better-sqlite3, with its install script allowed, or ${INSTALL}`;
  const client = nodeSqlite();
  if (!client) throw new ConfigurationError(`${fault} ${repair}\n${OR_UPGRADE}`, { cause });
  process.emitWarning(`${fault} Tybatis uses node:sqlite instead. ${repair}`, 'TybatisWarning');
  return client;
}

/** Undefined if it is not installed. */
function betterSqlite3(): Client | undefined {
  let version: string;
  try {
    ({ version } = require('better-sqlite3/package.json'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
  // It would crash the process.
  if (Number.parseInt(version, 10) >= 13 && Number.parseInt(process.versions.node, 10) < 22) {
    throw new Error(`its version ${version} needs Node.js 22`);
  }
  const Database: BetterSqlite3 = require('better-sqlite3');
  const client: Client = (path, { readOnly }) => new Database(path, { timeout: 0, readonly: readOnly });
  // Only a first database makes it look for its compiled binary.
  client(':memory:', { readOnly: false }).close();
  return client;
}

/** A CommonJS bundle has no `import.meta.url`, and esbuild warns of that outside a `try`. */
function ownLocation(): string {
  try {
    return fileURLToPath(import.meta.url);
  } catch {
    return __filename;
  }
}

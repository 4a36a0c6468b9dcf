import { ConnectionError } from '@tybatis/core';
import type { NativeDatabase } from '../clients/client.js';
import { loadClient } from '../clients/load-client.js';
import { resultCode } from '../clients/result-code.js';
import type { SqliteOptions } from '../options/read-options.js';
import { isBusy, translateError } from '../translate-error.js';

const CACHE_KIB = 16_000;

export function openDatabase(options: SqliteOptions, isMain: boolean): NativeDatabase {
  const name = options.path ?? ':memory:';
  const readOnly = options.readOnly || !isMain;
  let database: NativeDatabase | undefined;
  try {
    database = loadClient()(name, { readOnly });
    database.exec(`PRAGMA foreign_keys = ${options.foreignKeys}`);
    if (options.path !== undefined) configureFile(database, readOnly ? undefined : (options.journalMode ?? 'WAL'));
    return database;
  } catch (cause) {
    database?.close();
    const error = translateError(cause);
    if (isBusy(error)) throw error;
    const code = resultCode(cause);
    throw new ConnectionError(`Cannot open the SQLite database ${name}: ${error.reason}`, { code, cause });
  }
}

/** The clients' defaults for the cache and for syncing differ. These are better-sqlite3's. */
function configureFile(database: NativeDatabase, journalMode: string | undefined): void {
  try {
    database.exec(`PRAGMA cache_size = -${CACHE_KIB}`);
    if (journalMode === undefined) return;
    // Unlike `get`, `all` reports a failure to commit the change.
    const [[mode] = []] = database.prepare(`PRAGMA journal_mode = ${journalMode}`).raw().all();
    if (mode === 'wal') database.exec('PRAGMA synchronous = NORMAL');
  } catch (error) {
    // A file or folder that cannot be written can still be read, in the mode that it has.
    if (!/^SQLITE_(?:READONLY|CANTOPEN)/.test(resultCode(error) ?? '')) throw error;
  }
}

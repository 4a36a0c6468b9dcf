import { ConnectionError } from '@tybatis/core';
import BetterSqlite3 from 'better-sqlite3';
import type { SqliteOptions } from '../options/read-options.js';
import { isBusy, translateError } from '../translate-error.js';

export function openDatabase(options: SqliteOptions, isMain: boolean): BetterSqlite3.Database {
  const name = options.path ?? ':memory:';
  let database: BetterSqlite3.Database | undefined;
  try {
    // SQLite's own wait for a lock would block the event loop.
    database = new BetterSqlite3(name, { timeout: 0, readonly: options.readOnly || !isMain });
    database.pragma(`foreign_keys = ${options.foreignKeys}`);
    if (isMain && options.path !== undefined && !options.readOnly)
      setJournalMode(database, options.journalMode ?? 'WAL');
    return database;
  } catch (cause) {
    database?.close();
    const error = translateError(cause);
    if (isBusy(error)) throw error;
    const { code } = cause as { code?: string };
    throw new ConnectionError(`Cannot open the SQLite database ${name}: ${error.reason}`, { code, cause });
  }
}

function setJournalMode(database: BetterSqlite3.Database, mode: string): void {
  try {
    database.pragma(`journal_mode = ${mode}`);
  } catch (error) {
    // A file or folder that cannot be written can still be read, in the mode that it has.
    if (!/^SQLITE_(?:READONLY|CANTOPEN)/.test((error as { code?: string }).code ?? '')) throw error;
  }
}

/** SQLite's primary result codes, each followed by its extended codes in order. A dash is a number that is not in use. */
const NAMES: Readonly<Record<number, string>> = {
  1: 'ERROR MISSING_COLLSEQ RETRY SNAPSHOT RESERVESIZE KEY UNABLE',
  2: 'INTERNAL',
  3: 'PERM',
  4: 'ABORT - ROLLBACK',
  5: 'BUSY RECOVERY SNAPSHOT TIMEOUT',
  6: 'LOCKED SHAREDCACHE VTAB',
  7: 'NOMEM',
  8: 'READONLY RECOVERY CANTLOCK ROLLBACK DBMOVED CANTINIT DIRECTORY',
  9: 'INTERRUPT',
  10: `IOERR READ SHORT_READ WRITE FSYNC DIR_FSYNC TRUNCATE FSTAT UNLOCK RDLOCK DELETE BLOCKED NOMEM ACCESS
    CHECKRESERVEDLOCK LOCK CLOSE DIR_CLOSE SHMOPEN SHMSIZE SHMLOCK SHMMAP SEEK DELETE_NOENT MMAP GETTEMPPATH
    CONVPATH VNODE AUTH BEGIN_ATOMIC COMMIT_ATOMIC ROLLBACK_ATOMIC DATA CORRUPTFS IN_PAGE BADKEY CODEC`,
  11: 'CORRUPT VTAB SEQUENCE INDEX',
  12: 'NOTFOUND',
  13: 'FULL',
  14: 'CANTOPEN NOTEMPDIR ISDIR FULLPATH CONVPATH DIRTYWAL SYMLINK',
  15: 'PROTOCOL',
  16: 'EMPTY',
  17: 'SCHEMA',
  18: 'TOOBIG',
  19: 'CONSTRAINT CHECK COMMITHOOK FOREIGNKEY FUNCTION NOTNULL PRIMARYKEY TRIGGER UNIQUE VTAB ROWID PINNED DATATYPE',
  20: 'MISMATCH',
  21: 'MISUSE',
  22: 'NOLFS',
  23: 'AUTH USER',
  24: 'FORMAT',
  25: 'RANGE',
  26: 'NOTADB',
  27: 'NOTICE RECOVER_WAL RECOVER_ROLLBACK RBU',
  28: 'WARNING AUTOINDEX',
};

/** The code of a client's error, such as SQLITE_CONSTRAINT_UNIQUE. node:sqlite gives only its number. */
export function resultCode(error: unknown): string | undefined {
  const { code, errcode } = error as { code?: string; errcode?: number };
  if (errcode === undefined) return code;
  const [primary, ...extended] = NAMES[errcode & 0xff]?.split(/\s+/) ?? [];
  if (primary === undefined) return code;
  const detail = extended[(errcode >> 8) - 1] ?? '-';
  return detail === '-' ? `SQLITE_${primary}` : `SQLITE_${primary}_${detail}`;
}

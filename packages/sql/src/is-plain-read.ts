import { codeTokens } from './code-tokens.js';
import type { SqlSyntax } from './sql-syntax.js';

const READS = ['SELECT', 'WITH', 'VALUES', 'TABLE'];
const EFFECTS = new Set(
  `INSERT UPDATE DELETE MERGE INTO NEXTVAL SETVAL CURRVAL LASTVAL LAST_INSERT_ID LAST_INSERT_ROWID FOUND_ROWS ROW_COUNT
  GET_LOCK RELEASE_LOCK RELEASE_ALL_LOCKS IS_FREE_LOCK IS_USED_LOCK PG_NOTIFY SET_CONFIG`.split(/\s+/),
);
const LOCKING_OR_SEQUENCE = ['FOR SHARE', 'FOR KEY', 'LOCK IN', 'VALUE FOR'];

/**
 * Whether the text is one query that writes nothing, locks nothing and reads no state of its connection, as far as
 * its words show: a function of the user's own could still do any of those. `sqlClassifier` assumes that it does.
 */
export function isPlainRead(sql: string, syntax: SqlSyntax): boolean {
  let previous = '';
  let hasEnded = false;
  for (const { kind, text } of codeTokens(sql, syntax)) {
    if (hasEnded || kind === 'executableComment' || (text.startsWith('@') && syntax.name === 'mysql')) return false;
    hasEnded = text === ';';
    if (kind !== 'word') continue;
    const word = text.toUpperCase();
    if (previous === '' && !READS.includes(word)) return false;
    if (EFFECTS.has(word) || /^PG_(TRY_)?ADVISORY/.test(word) || LOCKING_OR_SEQUENCE.includes(`${previous} ${word}`))
      return false;
    previous = word;
  }
  return previous !== '';
}

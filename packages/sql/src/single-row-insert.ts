import { codeTokens } from './code-tokens.js';
import type { SqlSyntax } from './sql-syntax.js';

/** `head + row + ', ' + row` inserts two rows. */
export interface SingleRowInsert {
  readonly head: string;
  readonly row: string;
}

/** Calls whose answers do not depend on the rows inserted before. */
const SAFE_CALLS = new Set(
  `CAST COALESCE NULLIF IFNULL LOWER UPPER TRIM CONCAT NOW SYSDATE CURRENT_TIMESTAMP DATE DATETIME NEXTVAL UUID GEN_RANDOM_UUID
  NUMERIC DECIMAL CHAR VARCHAR`.split(/\s+/),
);

/** The parts of a plain `INSERT INTO … VALUES (…)`, if many rows in one statement would do the same as one statement for each. */
export function singleRowInsert(sql: string, syntax: SqlSyntax): SingleRowInsert | undefined {
  const tokens = codeTokens(sql, syntax);
  if (tokens.at(-1)?.text === ';') tokens.pop();
  const words = tokens.map(({ kind, text }) => (kind === 'word' ? text.toUpperCase() : text));
  const rowAt = words.findIndex((word, i) => word === '(' && /^VALUES?$/.test(words[i - 1] ?? ''));
  if (words[0] !== 'INSERT' || words[1] !== 'INTO' || rowAt === -1) return undefined;
  if (words.slice(0, rowAt).some((word) => word === '?' || word === ';' || word === 'SELECT' || word === 'SET'))
    return undefined;

  let depth = 0;
  for (const [i, { kind, text }] of tokens.entries()) {
    if (i < rowAt) continue;
    const isCall = words[i + 1] === '(' && (kind === 'word' || kind === 'quotedIdentifier');
    if (words[i] === 'SELECT' || text.startsWith('@') || kind === 'executableComment') return undefined;
    if (isCall && !SAFE_CALLS.has(words[i] ?? '')) return undefined;
    depth += text === '(' ? 1 : text === ')' ? -1 : 0;
    if ((depth === 0) !== (i === tokens.length - 1)) return undefined;
  }
  const start = tokens[rowAt]?.start;
  return { head: sql.slice(0, start), row: sql.slice(start, (tokens.at(-1)?.start ?? 0) + 1) };
}

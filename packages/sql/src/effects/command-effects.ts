import type { SqlStructure } from '../structure/sql-structure.js';
import type { Token } from '../token.js';
import { ACTS, type Effect, HOLDS, OF_CONNECTION, SETS, UNKNOWN } from './effects.js';
import { settingEffect } from './setting-effects.js';

const OUTSIDE: Effect = { fitsTransaction: false };
const BEGINS: Effect = { ...HOLDS, ...OUTSIDE, mayBegin: true };
const COMMITS: Effect = { ...ACTS, ...OUTSIDE, mayCommit: true };
/** On PostgreSQL and SQLite, the changes of schema that no transaction allows, or whose result it could not use. */
const NOT_IN_A_TRANSACTION =
  /^\w+ (?:database|tablespace|system|subscription)\b|\bconcurrently\b|^alter type .* add value\b/;
const DESCRIBING_PRAGMA = /^(?:table_\w+|index_\w+|foreign_key_(?:list|check)|\w+_check)$/;

/** Each of a SET's assignments, as its words. */
function assignmentsIn(words: readonly string[]): string[][] {
  const assignments: string[][] = [[]];
  let depth = 0;
  for (const word of words.slice(1)) {
    depth += Number(word === '(') - Number(word === ')');
    if (word === ',' && depth === 0) assignments.push([]);
    else assignments.at(-1)?.push(word);
  }
  return assignments;
}

function setEffects(words: readonly string[], isMysql: boolean): Effect[] {
  // Only MySQL sets several at once. Elsewhere commas part the items of one value.
  return assignmentsIn(words)
    .slice(0, isMysql ? undefined : 1)
    .map((assignment) => {
      // A select that reads a user's variable is never cached.
      if (assignment[0] === '@') return ACTS;
      const name = assignment.find((word) => !/^(?:@@|\.|session|local)$/.test(word)) ?? '';
      if (name === 'autocommit') return { ...BEGINS, ...SETS, mayCommit: true };
      if (name === 'statement') return { ...UNKNOWN, ...COMMITS };
      const isLocal = assignment[0] === 'transaction' || (assignment[0] === 'local' && !isMysql);
      const isOutside = isMysql && (name === 'transaction' || name === 'sql_log_bin');
      return { ...settingEffect(name, isLocal), ...(isOutside && OUTSIDE) };
    });
}

/** A CREATE, ALTER or DROP may change what any name means. */
function schemaEffect(words: readonly string[], isMysql: boolean): Effect {
  const text = words.join(' ');
  const name =
    /^create (?:or replace )?(?:local |global )?(?:temp(?:orary)? \w+ (?:if not exists )?|\w+ (?:pg_)?temp \. )(?:\S+ \. )?(\S+)/.exec(
      text,
    )?.[1];
  if (name !== undefined) return { ...UNKNOWN, temporary: [name] };
  if (isMysql) return words[1] === 'temporary' ? UNKNOWN : { ...UNKNOWN, ...COMMITS };
  return { ...UNKNOWN, fitsTransaction: !NOT_IN_A_TRANSACTION.test(text) };
}

function pragmaEffect(words: readonly string[]): Effect {
  const [name = '', argument] = words.slice(words[2] === '.' ? 3 : 1);
  if (DESCRIBING_PRAGMA.test(name)) return OF_CONNECTION;
  return { ...(argument === undefined ? ACTS : settingEffect(name, false)), ...OUTSIDE };
}

/** A query or write that the reader could not follow, such as SELECT INTO. */
function obscureDataEffect(words: readonly string[]): Effect {
  const temporary = / into temp(?:orary)? (?:table )?(\S+)/.exec(words.join(' '))?.slice(1) ?? [];
  return { ...UNKNOWN, temporary, setsConnection: words.includes('set_config') };
}

function wordOf({ kind, text }: Token): string {
  return kind === 'quotedIdentifier' ? text.slice(1, -1).toLowerCase() : kind === 'string' ? "''" : text.toLowerCase();
}

/** The effects of one statement that is no query or write, or one that was not understood. */
export function commandEffects({ tokens, syntax, sql }: SqlStructure): Effect[] {
  const words = tokens.map(wordOf);
  const isMysql = syntax.name === 'mysql';
  const commitsOnMysql: Effect = isMysql ? COMMITS : {};
  const anything = [UNKNOWN, OUTSIDE, commitsOnMysql, { isAtomic: false }];
  if (tokens.some(({ kind }) => kind === 'executableComment'))
    return [...anything, { setsConnection: words.length === 1 }];
  const runsCode = words.includes('(') || words.includes('select');
  switch (words[0]) {
    case 'select':
    case 'with':
    case '(':
    case 'insert':
    case 'replace':
    case 'update':
    case 'delete':
    case 'merge':
    case 'copy':
    case 'load':
      return [obscureDataEffect(words)];
    case 'create':
    case 'alter':
    case 'drop':
    case 'rename':
    case 'comment':
    case 'grant':
    case 'revoke':
    case 'refresh':
    case 'truncate':
      return [schemaEffect(words, isMysql)];
    case 'set':
      return [...setEffects(words, isMysql), runsCode ? UNKNOWN : {}];
    case 'pragma':
      return [pragmaEffect(words)];
    case 'use':
      return [SETS];
    case 'reset':
    case 'discard':
      return [HOLDS, words[0] === 'discard' ? OUTSIDE : {}];
    case 'begin':
      return words.includes('atomic') ? anything : [BEGINS, commitsOnMysql];
    case 'start':
    case 'xa':
      return [BEGINS, commitsOnMysql];
    case 'savepoint':
      return [BEGINS];
    case 'commit':
    case 'end':
    case 'release':
      return [words[0] === 'release' ? ACTS : COMMITS, OUTSIDE];
    case 'rollback':
    case 'abort':
      return [ACTS, OUTSIDE];
    case 'lock':
    case 'unlock':
      return [HOLDS, commitsOnMysql];
    case 'vacuum':
    case 'analyze':
    case 'reindex':
    case 'optimize':
    case 'checkpoint':
      return [ACTS, OUTSIDE, commitsOnMysql];
    case 'notify':
    case 'listen':
    case 'unlisten':
      return [ACTS];
    case 'show':
    case 'describe':
    case 'desc':
    case 'explain':
      return [words.includes('analyze') || words.includes('analyse') ? UNKNOWN : OF_CONNECTION];
    case 'do':
      return /\b(?:commit|rollback|call)\b/i.test(sql) ? anything : [UNKNOWN];
    default:
      return anything;
  }
}

import type { Source, TableReference } from '../structure/nodes.js';
import type { SqlStructure } from '../structure/sql-structure.js';
import type { Token } from '../token.js';
import { builtInFunctions } from './built-in-functions.js';
import { ACTS, CHANGING, type Effect, HOLDS, OF_CONNECTION, UNKNOWN } from './effects.js';
import { settingEffect } from './setting-effects.js';

/** Values that need no parenthesis. */
const CHANGING_WORDS = new Set(
  `current_date current_time current_timestamp localtime localtimestamp utc_date utc_time utc_timestamp sysdate tablesample
  current_user current_role current_schema current_catalog session_user system_user`.split(/\s+/),
);
const PAIRS = new Map([
  ...['for update', 'for share', 'for no', 'for key', 'lock in'].map((pair) => [pair, HOLDS] as const),
  ...['next value', 'previous value', '. nextval', '. currval'].map((pair) => [pair, ACTS] as const),
]);
const SECOND_WORDS = new Set([...PAIRS.keys()].map((pair) => pair.split(' ')[1]));
/** Text that a date type reads as the present. */
const PRESENT = /^'\s*(?:now|today|tomorrow|yesterday)\b/i;
/** Without a date to work on, these read the clock. */
const CLOCKS_WHEN_BARE = new Set('date time datetime julianday unixepoch unix_timestamp'.split(' '));
const SYSTEM_SCHEMA = /^(?:pg_catalog|pg_temp|information_schema|performance_schema|mysql|sys|temp)$/i;
const SYSTEM_TABLE = /^(?:pg|sqlite|pragma)_/i;

function nameOf(token: Token | undefined): string {
  const text = token?.text.toLowerCase() ?? '';
  return token?.kind === 'quotedIdentifier' ? text.slice(1, -1) : text;
}

function isName(token: Token | undefined): boolean {
  return token?.kind === 'word' || token?.kind === 'quotedIdentifier';
}

function isInSystemSchema({ qualifiers }: TableReference): boolean {
  return qualifiers.some(({ value }) => SYSTEM_SCHEMA.test(value));
}

/** Where the tables and aliases stand. A parenthesis after one lists columns. */
function sourceNames({ tables, selects, writes }: SqlStructure): Set<number | undefined> {
  const starts = new Set(tables.flatMap(({ name, alias }) => [name.start, alias?.start]));
  const sources: (Source | undefined)[] = [
    ...selects.map(({ from }) => from),
    ...writes.flatMap((write) => ('sources' in write ? write.sources : [])),
  ];
  for (const source of sources) {
    if (source?.kind === 'join') sources.push(source.left, source.right);
    else starts.add(source?.alias?.start);
    if (source?.kind === 'group') sources.push(source.source);
  }
  return starts;
}

/** Whether the name at `at` starts `name (a, b) as (`. */
function headsWithQuery(tokens: readonly Token[], at: number): boolean {
  let end = at + 2;
  while (isName(tokens[end]) || tokens[end]?.text === ',') end++;
  return /^\) as (?:\(|not|materialized)$/.test(
    tokens
      .slice(end, end + 3)
      .map(nameOf)
      .join(' '),
  );
}

function callEffect({ tokens, syntax }: SqlStructure, at: number, declaredPure: ReadonlySet<string>): Effect {
  const name = nameOf(tokens[at]);
  const schema = tokens[at - 1]?.text === '.' ? nameOf(tokens[at - 2]) : undefined;
  if (declaredPure.has(name) || declaredPure.has(`${schema}.${name}`)) return {};
  if (schema !== undefined && schema !== 'pg_catalog') return UNKNOWN;
  if (name === 'set_config' && syntax.name === 'postgres') {
    const setting = tokens[at + 2] as Token;
    return settingEffect(
      setting.kind === 'string' ? setting.text.slice(1, -1) : '',
      lastArgument(tokens, at) === 'true',
    );
  }
  const isBare = CLOCKS_WHEN_BARE.has(name)
    ? tokens[at + 2]?.text === ')'
    : name === 'strftime' && tokens[at + 3]?.text === ')';
  return isBare ? CHANGING : (builtInFunctions(syntax.name).get(name) ?? UNKNOWN);
}

/** The call's last argument, if that is one token. */
function lastArgument(tokens: readonly Token[], at: number): string | undefined {
  for (let end = at + 2, depth = 1; end < tokens.length; end++) {
    depth += Number(tokens[end]?.text === '(') - Number(tokens[end]?.text === ')');
    if (depth === 0) return tokens[end - 2]?.text === ',' ? nameOf(tokens[end - 1]) : undefined;
  }
  return undefined;
}

function tokenEffect({ tokens, syntax }: SqlStructure, at: number): Effect | undefined {
  const token = tokens[at] as Token;
  if (token.kind === 'string') return PRESENT.test(token.text) ? CHANGING : undefined;
  if (token.text === ':=' && syntax.name === 'mysql') return ACTS;
  if (token.text.startsWith('@') && syntax.name === 'mysql') return OF_CONNECTION;
  if (token.kind !== 'word') return undefined;
  const word = nameOf(token);
  if (CHANGING_WORDS.has(word)) return CHANGING;
  if (word === 'sql_calc_found_rows') return ACTS;
  if (word === 'user' && syntax.name === 'postgres') return tokens[at - 1]?.text === '.' ? undefined : CHANGING;
  return SECOND_WORDS.has(word) ? PAIRS.get(`${nameOf(tokens[at - 1])} ${word}`) : undefined;
}

/** The effects of a query or a write that was understood. */
export function dataEffects(structure: SqlStructure, declaredPure: ReadonlySet<string>): Effect[] {
  const { tokens, tables, tableFunctions, writes, syntax } = structure;
  const functionNames = new Set(tableFunctions.map(({ name }) => name.start));
  const notCalls = sourceNames(structure);
  // In SQLite, a full-text table can be read as a function.
  const readsAsFunction = syntax.name === 'sqlite';
  const effects = new Set<Effect | undefined>();
  for (const [at, token] of tokens.entries()) {
    effects.add(tokenEffect(structure, at));
    if (tokens[at + 1]?.text !== '(' || !isName(token) || notCalls.has(token.start)) continue;
    const isSource = functionNames.has(token.start);
    const isTypeOrHeading = ['as', '::'].includes(nameOf(tokens[at - 1])) || headsWithQuery(tokens, at);
    if (isSource ? !readsAsFunction : !isTypeOrHeading) effects.add(callEffect(structure, at, declaredPure));
  }
  const reads = [...tables, ...tableFunctions].map(({ name }) => name.value);
  const isKnown = tables.length > 0 || (readsAsFunction && reads.length > 0);
  if (!isKnown || tables.some(isInSystemSchema) || reads.some((name) => SYSTEM_TABLE.test(name))) effects.add(CHANGING);
  // A write locks its rows.
  if (writes.length > 0) effects.add(HOLDS);
  effects.add({ reads, writes: tables.filter(({ isTarget }) => isTarget).map(({ name }) => name.value) });
  return [...effects].filter((effect) => effect !== undefined);
}

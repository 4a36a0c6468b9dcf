import { isWithQuery, tableSince } from './names.js';
import type { Join, Name, Source, TableFunction } from './nodes.js';
import { readCondition, skipBrackets } from './read-expression.js';
import type { Reader } from './reader.js';

const NEVER_AN_ALIAS = new Set(
  `WHERE GROUP HAVING ORDER LIMIT OFFSET FETCH FOR LOCK UNION INTERSECT EXCEPT WINDOW INTO RETURNING SET VALUES SELECT FROM WITH ON USING
  JOIN INNER CROSS LEFT RIGHT FULL OUTER NATURAL STRAIGHT_JOIN USE IGNORE FORCE INDEXED NOT TABLESAMPLE PARTITION WHEN DEFAULT`.split(
    /\s+/,
  ),
);
const NAMES_SOMEWHERE = new Set('OFFSET LOCK WINDOW USE IGNORE FORCE INDEXED PARTITION'.split(' '));

function readAlias(reader: Reader): Name | undefined {
  if (reader.take('AS')) return reader.peek() === '(' ? undefined : reader.name();
  return reader.isAtName() && !NEVER_AN_ALIAS.has(reader.peek()) ? reader.name() : undefined;
}

function skipOptionalBrackets(reader: Reader): boolean {
  const isThere = reader.peek() === '(';
  if (isThere) skipBrackets(reader);
  return isThere;
}

function skipTableOptions(reader: Reader): void {
  while (['USE', 'IGNORE', 'FORCE'].includes(reader.peek()) && ['INDEX', 'KEY'].includes(reader.peek(1))) {
    reader.at += 2;
    if (reader.take('FOR') && !reader.take('JOIN')) reader.at += 2;
    skipBrackets(reader);
  }
  if (reader.take('INDEXED', 'BY')) reader.name();
  reader.take('NOT', 'INDEXED');
  if (reader.take('TABLESAMPLE')) {
    reader.path();
    skipBrackets(reader);
    if (reader.take('REPEATABLE')) skipBrackets(reader);
  }
}

function readFunction(reader: Reader, start: number, name: Name): TableFunction {
  skipBrackets(reader);
  reader.take('WITH', 'ORDINALITY');
  const alias = readAlias(reader);
  skipOptionalBrackets(reader);
  const found: TableFunction = { ...reader.since(start), kind: 'function', name, alias };
  reader.functions.push(found);
  return found;
}

/** A target is always a table, even where a WITH query has its name. */
export function readTable(reader: Reader, isTarget: boolean): Source {
  const { start } = reader;
  if (reader.syntax.name === 'postgres') reader.take('ONLY');
  if (NEVER_AN_ALIAS.has(reader.peek()) && !NAMES_SOMEWHERE.has(reader.peek())) reader.fail('expected a table');
  const qualifiers = reader.path();
  const name = qualifiers.pop() as Name;
  if (reader.peek() === '(' || (name.value.toUpperCase() === 'ROWS' && reader.peek(1) === '(' && reader.take('FROM'))) {
    return readFunction(reader, start, name);
  }
  reader.take('*');
  if (reader.take('PARTITION')) skipBrackets(reader);
  const alias = readAlias(reader);
  const renamesColumns = alias !== undefined && skipOptionalBrackets(reader);
  skipTableOptions(reader);

  const isDual = reader.syntax.name === 'mysql' && !name.isQuoted && name.value.toUpperCase() === 'DUAL';
  if (qualifiers.length === 0 && !isTarget && (isDual || isWithQuery(reader, name))) {
    return { ...reader.since(start), kind: 'derived', query: undefined, alias: alias ?? name };
  }
  const table = tableSince(reader, start, { qualifiers, name, alias, renamesColumns, isTarget });
  reader.tables.push(table);
  return table;
}

function readOperand(reader: Reader, isTarget: boolean): Source {
  const { start } = reader;
  // On MariaDB and SQLite, a table may be called lateral.
  if (reader.syntax.name === 'postgres' || (reader.syntax.name !== 'sqlite' && reader.peek(1) === '('))
    reader.take('LATERAL');
  if (reader.peek() !== '(') return readTable(reader, isTarget);
  const query = reader.isAtSubquery ? reader.subquery() : undefined;
  const source = query ? undefined : reader.nested(() => readGroup(reader, isTarget));
  const alias = readAlias(reader);
  if (alias) skipOptionalBrackets(reader);
  return source
    ? { ...reader.since(start), kind: 'group', source, alias }
    : { ...reader.since(start), kind: 'derived', query, alias };
}

function readGroup(reader: Reader, isTarget: boolean): Source {
  reader.expect('(');
  const source = readSources(reader, isTarget);
  reader.expect(')');
  return source;
}

function readJoinKeywords(reader: Reader): { type: Join['type']; needsCondition: boolean } | undefined {
  const { at } = reader;
  if (reader.take('STRAIGHT_JOIN')) return { type: 'inner', needsCondition: false };
  const isNatural = reader.take('NATURAL');
  const type = (['left', 'right', 'full'] as const).find((side) => reader.take(side.toUpperCase())) ?? 'inner';
  const isCross = reader.take('CROSS');
  reader.takeAny('INNER', 'OUTER');
  if (reader.at > at) reader.expect('JOIN');
  else if (!reader.take('JOIN')) return undefined;
  const { name } = reader.syntax;
  return {
    type,
    needsCondition: !isNatural && !isCross && name !== 'sqlite' && (type !== 'inner' || name !== 'mysql'),
  };
}

function readJoins(reader: Reader, isTarget: boolean): Source {
  let left = readOperand(reader, isTarget);
  for (;;) {
    // In SQLite a comma binds as tightly as JOIN, which matters to a RIGHT JOIN after it.
    const isComma = reader.syntax.name === 'sqlite' && reader.take(',');
    const join = isComma ? ({ type: 'inner', needsCondition: false } as const) : readJoinKeywords(reader);
    if (!join) return left;
    // Before its ON, a join may hold others: a LEFT JOIN b JOIN c ON … ON ….
    const right = join.needsCondition
      ? reader.nested(() => readJoins(reader, isTarget))
      : readOperand(reader, isTarget);
    const isUpsert =
      (reader.peek(1) === 'DUPLICATE' && reader.peek(2) === 'KEY') ||
      (reader.peek(1) === 'CONFLICT' && ['(', 'DO', 'ON'].includes(reader.peek(2)));
    const on = isUpsert ? undefined : readCondition(reader, 'ON');
    if (!on && reader.take('USING')) {
      skipBrackets(reader);
      if (reader.take('AS')) reader.name();
    }
    left = { ...reader.since(left.start), kind: 'join', type: join.type, left, right, on };
  }
}

/** A FROM list. */
export function readSources(reader: Reader, isTarget = false): Source {
  let left = readJoins(reader, isTarget);
  while (reader.take(',')) {
    const right = readJoins(reader, isTarget);
    left = { ...reader.since(left.start), kind: 'join', type: 'inner', left, right, on: undefined };
  }
  return left;
}

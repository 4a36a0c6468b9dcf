import { nameKey } from './names.js';
import type { Query, With, Write } from './nodes.js';
import { readQuery } from './read-query.js';
import { readDelete, readInsert, readOtherWrite, readUpdate } from './read-write.js';
import type { Reader } from './reader.js';

const QUERY_STARTS = ['SELECT', 'VALUES', 'VALUE', 'TABLE', '('];

/** Reads up to a WITH query's opening parenthesis. */
function readHeading(reader: Reader): With['queries'][number]['name'] {
  const name = reader.name();
  if (reader.take('(')) {
    reader.list(() => reader.name());
    reader.expect(')');
  }
  reader.expect('AS');
  if (!reader.take('NOT', 'MATERIALIZED')) reader.take('MATERIALIZED');
  return name;
}

function skipSearchAndCycle(reader: Reader): void {
  for (const [keyword, last] of [
    ['SEARCH', 'SET'],
    ['CYCLE', 'USING'],
  ] as const) {
    if (reader.syntax.name !== 'postgres' || !reader.take(keyword)) continue;
    while (!reader.isDone && reader.closer === undefined && !reader.take(last)) reader.at++;
    reader.name();
  }
}

/** The names that a WITH defines, found without reading its queries. */
function namesAhead(reader: Reader): string[] {
  const { at } = reader;
  const names = reader.list(() => {
    const name = readHeading(reader);
    reader.at = (reader.closer ?? reader.fail('expected (')) + 1;
    skipSearchAndCycle(reader);
    return nameKey(name, reader.syntax);
  });
  reader.at = at;
  return names;
}

/** Leaves its names in scope. `isInSubquery` is false for a whole statement, and for the body of another WITH query. */
function readWith(reader: Reader, isInSubquery: boolean): With | undefined {
  const { start, scope: outer, syntax } = reader;
  if (!reader.take('WITH')) return undefined;
  const isRecursive = reader.take('RECURSIVE');
  const seesAll = syntax.name === 'sqlite' || (isRecursive && syntax.name !== 'mysql');
  const names = new Set(seesAll ? namesAhead(reader) : []);
  // On MariaDB, the queries of a subquery's WITH do not see an outer one: there, the name means the table.
  reader.scope = { names, outer: isInSubquery && syntax.name === 'mysql' ? undefined : outer };

  const queries = reader.list(() => {
    const name = readHeading(reader);
    if (isRecursive) names.add(nameKey(name, syntax));
    reader.expect('(');
    const body = readStatement(reader, false);
    reader.expect(')');
    skipSearchAndCycle(reader);
    names.add(nameKey(name, syntax));
    return { name, body };
  });
  reader.scope = { names, outer };
  return { ...reader.since(start), isRecursive, queries };
}

function readWrite(reader: Reader, withClause: With | undefined): Write {
  switch (reader.peek()) {
    case 'INSERT':
    case 'REPLACE':
      return readInsert(reader, withClause, () => readNestedQuery(reader));
    case 'UPDATE':
      return readUpdate(reader, withClause);
    case 'DELETE':
      return readDelete(reader, withClause);
    case 'MERGE':
    case 'TRUNCATE':
      return readOtherWrite(reader, withClause);
    default:
      return reader.fail('expected SELECT, INSERT, UPDATE or DELETE');
  }
}

export function readStatement(reader: Reader, isInSubquery: boolean): Query | Write {
  return reader.nested(() => {
    const { scope } = reader;
    const withClause = readWith(reader, isInSubquery);
    const statement = QUERY_STARTS.includes(reader.peek())
      ? readQuery(reader, withClause)
      : readWrite(reader, withClause);
    if (statement.kind !== 'query') reader.writes.push(statement);
    reader.scope = scope;
    return statement;
  });
}

function readNestedQuery(reader: Reader): Query {
  const statement = readStatement(reader, true);
  return statement.kind === 'query' ? statement : reader.fail('expected a query');
}

export function readSubquery(reader: Reader): Query {
  reader.expect('(');
  const query = readNestedQuery(reader);
  reader.expect(')');
  return query;
}

import { readBareTable } from './names.js';
import type { Query, Span, Values, With } from './nodes.js';
import { readExpression, readList } from './read-expression.js';
import { readSelect } from './read-select.js';
import type { Reader } from './reader.js';

function readRow(reader: Reader): Values['rows'][number] {
  reader.take('ROW');
  const { start } = reader;
  reader.expect('(');
  const items = reader.peek() === ')' ? [] : reader.list(() => readExpression(reader));
  reader.expect(')');
  return { ...reader.since(start), items };
}

function readTerm(reader: Reader): Query['terms'][number] {
  const { start } = reader;
  if (reader.isAtSubquery) return reader.subquery();
  if (reader.take('TABLE')) {
    if (reader.syntax.name === 'postgres') reader.take('ONLY');
    return readBareTable(reader);
  }
  if (!reader.takeAny('VALUES', 'VALUE')) return readSelect(reader);
  const rows = reader.list(() => readRow(reader));
  return { ...reader.since(start), kind: 'values', rows };
}

function readLimit(reader: Reader): Span | undefined {
  const { at, start } = reader;
  while (readList(reader, 'LIMIT') ?? readList(reader, 'OFFSET') ?? readList(reader, 'FETCH'));
  return reader.at > at ? reader.since(start) : undefined;
}

function readLocking(reader: Reader): Span | undefined {
  const { at, start } = reader;
  while (reader.take('LOCK', 'IN') || reader.take('FOR')) {
    while (reader.takeAny('NO', 'KEY', 'UPDATE', 'SHARE', 'MODE', 'READ', 'ONLY'));
    if (reader.take('OF')) reader.list(() => reader.path());
    if (reader.peek() === 'WAIT' && reader.tokens[reader.at + 1]?.kind === 'number') reader.at += 2;
    else if (!reader.take('NOWAIT')) reader.take('SKIP', 'LOCKED');
  }
  return reader.at > at ? reader.since(start) : undefined;
}

/** What follows a query's WITH, which has been read. */
export function readQuery(reader: Reader, withClause: With | undefined): Query {
  const bodyStart = reader.start;
  const terms = [readTerm(reader)];
  while (reader.takeAny('UNION', 'INTERSECT', 'EXCEPT')) {
    reader.takeAny('ALL', 'DISTINCT');
    terms.push(readTerm(reader));
  }
  const body = reader.since(bodyStart);
  const orderBy = readList(reader, 'ORDER', 'BY');
  const earlyLimit = readLimit(reader);
  const locking = readLocking(reader);
  const limit = earlyLimit ?? readLimit(reader);
  return {
    ...reader.since(withClause?.start ?? bodyStart),
    kind: 'query',
    with: withClause,
    terms,
    body,
    orderBy,
    limit,
    locking,
  };
}

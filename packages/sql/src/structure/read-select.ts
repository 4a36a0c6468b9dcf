import type { Name, Select, SelectItem } from './nodes.js';
import { endsOperand, readCondition, readExpression, readList, skipBrackets } from './read-expression.js';
import { readSources } from './read-source.js';
import type { Reader } from './reader.js';

const MYSQL_OPTIONS =
  /^(?:HIGH_PRIORITY|STRAIGHT_JOIN|SQL_(?:(?:SMALL|BIG|BUFFER)_RESULT|(?:NO_)?CACHE|CALC_FOUND_ROWS))$/;
const NOT_A_NAME =
  /^(?:END|NULL|TRUE|FALSE|UNKNOWN|ISNULL|NOTNULL|PRECISION|VARYING|ZONE|CURRENT_(?:DATE|TIME|TIMESTAMP|USER))$/;
const TIME_UNIT = /^(?:(?:YEAR|DAY|HOUR|MINUTE|SECOND)(?:_[A-Z]+)?|QUARTER|MONTH|WEEK|MICROSECOND)$/;

function endsWithInterval(reader: Reader, length: number): boolean {
  if (!TIME_UNIT.test(reader.peek(-1))) return false;
  for (let distance = -2; distance >= -length; distance--) {
    if (reader.peek(distance) === 'INTERVAL') return true;
    if (TIME_UNIT.test(reader.peek(distance)) && reader.peek(distance + 1) !== 'TO') return false;
  }
  return false;
}

/** Whether the last token read is an alias, given that the item has `length` tokens. */
function endsWithAlias(reader: Reader, length: number): boolean {
  if (length < 2 || !reader.isAtName(-1, true)) return false;
  if (reader.peek(-2) === 'AS') return true;
  // `date '2024-02-29'` and `interval 1 day` end in no alias.
  const isTypedLiteral =
    reader.tokens[reader.at - 1]?.kind === 'string' && /^(?:DATE|TIME|TIMESTAMP|[NXB]|_\w+)$/.test(reader.peek(-2));
  return (
    endsOperand(reader, -2) && !NOT_A_NAME.test(reader.peek(-1)) && !isTypedLiteral && !endsWithInterval(reader, length)
  );
}

function readItem(reader: Reader): SelectItem {
  const first = reader.at;
  const span = readExpression(reader);
  const after = reader.at;
  let alias: Name | undefined;
  if (endsWithAlias(reader, after - first)) {
    reader.at = after - 1;
    alias = reader.name(true);
    reader.at = after - (reader.peek(-2) === 'AS' ? 2 : 1);
  }
  const expression = reader.since(span.start);
  const expressionEnd = reader.at;

  reader.at = first;
  const path = reader.isAtName(0, false) && !NOT_A_NAME.test(reader.peek()) ? reader.path() : [];
  const isStar = reader.at < expressionEnd && (path.length === 0 ? reader.take('*') : reader.take('.', '*'));
  const isPath = reader.at === expressionEnd;
  reader.at = after;
  return { ...span, expression, alias, path: isPath ? path : undefined, isStar: isPath && isStar };
}

export function readSelect(reader: Reader): Select {
  const { start } = reader;
  reader.expect('SELECT');
  let distinct: Select['distinct'];
  for (let keyword = reader.peek(); ; keyword = reader.peek()) {
    const keywordStart = reader.start;
    if (reader.takeAny('DISTINCT', 'DISTINCTROW')) {
      if (reader.take('ON')) skipBrackets(reader);
      distinct = reader.since(keywordStart);
    } else if (keyword === 'ALL' || (reader.syntax.name === 'mysql' && MYSQL_OPTIONS.test(keyword))) reader.at++;
    else break;
  }
  const items = reader.peek() === 'FROM' || reader.peek() === ')' ? [] : reader.list(() => readItem(reader));
  const from = reader.take('FROM') ? readSources(reader) : undefined;
  const whereAt = reader.end;
  const where = readCondition(reader, 'WHERE');
  const groupBy = readList(reader, 'GROUP', 'BY');
  const having = readCondition(reader, 'HAVING');
  const window = readList(reader, 'WINDOW');
  const select: Select = {
    ...reader.since(start),
    kind: 'select',
    distinct,
    items,
    from,
    where,
    whereAt,
    groupBy,
    having,
    window,
  };
  reader.selects.push(select);
  return select;
}

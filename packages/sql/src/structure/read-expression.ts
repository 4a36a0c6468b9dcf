import { readBareTable } from './names.js';
import type { Clause, ListClause, Span } from './nodes.js';
import type { Reader } from './reader.js';

const ALWAYS_ENDS = new Set('; ) WHERE HAVING UNION INTERSECT EXCEPT INTO LIMIT ON JOIN'.split(' '));
const ENDS_A_CONDITION = new Set('INNER CROSS NATURAL STRAIGHT_JOIN USING SET'.split(' '));
const ENDS_BEFORE: Readonly<Record<string, readonly string[]>> = {
  GROUP: ['BY'],
  ORDER: ['BY'],
  LEFT: ['JOIN', 'OUTER'],
  RIGHT: ['JOIN', 'OUTER'],
  FULL: ['JOIN', 'OUTER'],
  FOR: ['UPDATE', 'SHARE', 'NO', 'KEY', 'READ'],
  LOCK: ['IN'],
  FETCH: ['FIRST', 'NEXT'],
  DO: ['NOTHING', 'UPDATE'],
};
/** Outside a subquery, one of these means that the text was misread, and that a table may be hidden. */
const NEVER_INSIDE = new Set('; SELECT TABLE JOIN UNION INTERSECT EXCEPT'.split(' '));
const WANTS_AN_OPERAND = new Set(
  `SELECT WHERE HAVING ON BY SET AND OR XOR NOT IS IN LIKE ILIKE RLIKE REGEXP GLOB MATCH BETWEEN ESCAPE CASE WHEN THEN ELSE DISTINCT
  ALL AS COLLATE INTERVAL BINARY DIV MOD OVER FROM TO RETURNING`.split(/\s+/),
);

/** Whether the token at a distance from here can be the last of an expression. */
export function endsOperand(reader: Reader, distance: number): boolean {
  const kind = reader.tokens[reader.at + distance]?.kind;
  const keyword = reader.peek(distance);
  if (kind === 'operator' || kind === 'punctuation') return keyword === ')' || keyword === ']' || keyword === '}';
  if (keyword === 'ZONE') return reader.peek(distance - 2) !== 'AT';
  return !WANTS_AN_OPERAND.has(keyword);
}

function isAtEnd(reader: Reader, isJoinCondition: boolean): boolean {
  const keyword = reader.peek();
  if (keyword === '') return reader.isDone;
  if (ALWAYS_ENDS.has(keyword) || (isJoinCondition && ENDS_A_CONDITION.has(keyword))) return true;
  if (keyword === 'FROM')
    return reader.peek(-1) !== 'DISTINCT' || reader.peek(reader.peek(-2) === 'NOT' ? -3 : -2) !== 'IS';
  if (keyword === 'WINDOW') return reader.peek(2) === 'AS' && reader.peek(3) === '(';
  // Except in PostgreSQL, these two are also names of columns.
  if (keyword === 'OFFSET' || keyword === 'RETURNING')
    return reader.syntax.name === 'postgres' || (endsOperand(reader, -1) && ![',', 'FROM'].includes(reader.peek(1)));
  return Object.hasOwn(ENDS_BEFORE, keyword) && ENDS_BEFORE[keyword]?.includes(reader.peek(1)) === true;
}

/** Moves past one token or subquery. A table can stand nowhere else in an expression, so nothing more need be parsed. */
function step(reader: Reader): void {
  const keyword = reader.peek();
  if (reader.isAtSubquery) {
    reader.subquery();
    return;
  }
  if (NEVER_INSIDE.has(keyword)) reader.fail(`unexpected ${keyword}`);
  reader.at++;
  if (keyword === 'IN' && reader.syntax.name === 'sqlite' && reader.isAtName()) readBareTable(reader);
}

/** Moves past the brackets that open here, finding the subqueries inside. */
export function skipBrackets(reader: Reader): void {
  const closer = reader.closer ?? reader.fail('expected (');
  while (reader.at <= closer) step(reader);
}

/** Moves to the end of the statement. */
export function skipRest(reader: Reader): void {
  while (!reader.isDone && reader.peek() !== ';' && reader.peek() !== ')') {
    if (reader.closer === undefined) step(reader);
    else skipBrackets(reader);
  }
}

/** Up to a comma or the next clause. */
export function readExpression(reader: Reader, isJoinCondition = false): Span {
  const { at, start } = reader;
  while (reader.peek() !== ',' && !isAtEnd(reader, isJoinCondition)) {
    if (reader.closer === undefined) step(reader);
    else skipBrackets(reader);
  }
  if (reader.at === at) reader.fail('expected an expression');
  return reader.since(start);
}

export function readList(reader: Reader, ...keywords: string[]): ListClause | undefined {
  const { start } = reader;
  if (!reader.take(...keywords)) return undefined;
  const bodyStart = reader.start;
  const items = reader.list(() => readExpression(reader));
  return { ...reader.since(start), body: reader.since(bodyStart), items };
}

export function readCondition(reader: Reader, keyword: 'WHERE' | 'HAVING' | 'ON'): Clause | undefined {
  const { start } = reader;
  if (!reader.take(keyword)) return undefined;
  const body = readExpression(reader, keyword === 'ON');
  return { ...reader.since(start), body };
}

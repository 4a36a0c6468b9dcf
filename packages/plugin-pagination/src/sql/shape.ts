import type { Select, SelectItem, Span, SqlStructure, Token } from '@tybatis/sql';
import type { Parts, Rendered } from '../call.js';

/** What may stand before a parenthesis and is known to be no aggregate, window or set-returning function. */
const SCALAR = new Set(
  `ABS AND AS BETWEEN CASE CAST CEIL CHAR CHAR_LENGTH COALESCE CONCAT CONCAT_WS CONVERT DATE DATE_FORMAT DATE_TRUNC
  DECIMAL ELSE EXISTS EXTRACT FIELD FLOOR GREATEST IF IFNULL IIF IN JSON_EXTRACT LEAST LEFT LENGTH LIKE LOWER LTRIM NOT
  NOW NULLIF NUMERIC OR REPLACE RIGHT ROUND RTRIM STRFTIME SUBSTR SUBSTRING THEN TO_CHAR TRIM UPPER VARCHAR WHEN`.split(
    /\s+/,
  ),
);

export const upper = (token: Token | undefined): string => token?.text.toUpperCase() ?? '';
export const isName = ({ kind }: Token): boolean => kind === 'word' || kind === 'quotedIdentifier';
export const nameOf = ({ kind, text }: Token): string => (kind === 'word' ? text : text.slice(1, -1)).toLowerCase();

export function labelOf({ alias, path, isStar }: SelectItem): string | undefined {
  return isStar ? undefined : (alias ?? path?.at(-1))?.value.toLowerCase();
}

/** Whether an expression is sure to leave the rows as they are: one value for each, from that row alone. */
export function isScalar(sql: SqlStructure, span: Span): boolean {
  const tokens = sql.tokensOf(span);
  let subqueryDepth = 0;
  return tokens.every((token, i) => {
    if (token.text === '(' && (subqueryDepth > 0 || upper(tokens[i + 1]) === 'SELECT')) subqueryDepth++;
    else if (token.text === ')' && subqueryDepth > 0) subqueryDepth--;
    return subqueryDepth > 0 || !isName(token) || tokens[i + 1]?.text !== '(' || SCALAR.has(upper(token));
  });
}

/** Whether a stretch may need one of the select's aliases. */
export function usesAlias(sql: SqlStructure, select: Select, span: Span): boolean {
  const aliases = select.items.filter((item) => item.alias && labelOf(item) !== item.path?.at(-1)?.value.toLowerCase());
  const labels = new Set(aliases.map(labelOf));
  const tokens = sql.tokensOf(span);
  return tokens.some(
    (token, i) =>
      isName(token) && labels.has(nameOf(token)) && tokens[i - 1]?.text !== '.' && tokens[i + 1]?.text !== '.',
  );
}

/** Whether a MySQL user variable may carry a value from row to row, so that a row depends on those before it. */
export function assignsVariables(sql: SqlStructure, span?: Span): boolean {
  return sql.syntax.name === 'mysql' && (span ? sql.tokensOf(span) : sql.tokens).some(({ text }) => text === ':=');
}

/** An item of ORDER BY, parted from its DESC, NULLS LAST and the like. */
export function orderTerm(sql: SqlStructure, item: Span): { expression: Span; modifiers: Span } {
  const tokens = [...sql.tokensOf(item)];
  let { end } = item;
  if (upper(tokens.at(-2)) === 'NULLS') end = tokens.splice(-2)[0]?.start ?? end;
  if (/^(?:ASC|DESC)$/.test(upper(tokens.at(-1)))) end = tokens.pop()?.start ?? end;
  return { expression: { start: item.start, end }, modifiers: { start: end, end: item.end } };
}

export interface RowSelect extends Select {
  /** From FROM to the end of WHERE. */
  readonly rows: Span;
}

/** The query's select, if its rows are those of its FROM and WHERE, whatever it selects. DISTINCT is left to the caller. */
export function rowSelect({ sql, query }: Rendered): RowSelect | undefined {
  const [select, second] = query.terms;
  if (second || query.limit || select?.kind !== 'select') return undefined;
  if (!select.from || select.groupBy || select.having || select.window) return undefined;
  if (select.distinct && sql.tokensOf(select.distinct).length > 1) return undefined;
  const last = select.items.at(-1);
  if (!last || !select.items.every(({ expression }) => isScalar(sql, expression))) return undefined;
  const rows = { start: last.end, end: select.end };
  // Only SQLite lets conditions name an alias.
  return sql.syntax.name === 'sqlite' && usesAlias(sql, select, rows) ? undefined : { ...select, rows };
}

export function withClause({ query }: Rendered): Parts {
  return query.with ? [query.with, ' '] : [];
}

/** FROM and WHERE, with one more condition. */
export function rowsWhere({ rows, where }: RowSelect, condition: Parts): Parts {
  if (condition.length === 0) return [rows];
  if (!where) return [rows, ' where ', ...condition];
  return [{ start: rows.start, end: where.body.start }, '(', where.body, ') and (', ...condition, ')'];
}

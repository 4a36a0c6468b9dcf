import type { Select, SelectItem } from '@tybatis/sql';
import { joinParts, type Parts, type Rendered, type Rewrite } from '../call.js';
import { TOTAL } from '../result-maps.js';
import { firstSelect, hasTopLevelOption, mysqlLabel } from './labels.js';
import { isName, labelOf, nameOf, rowSelect, upper, withClause } from './shape.js';

/** The names by which the clauses that a count keeps may mean a label. */
function namesInClauses(
  { sql, query }: Rendered,
  { groupBy, having, window }: Select,
  keepsOrder: boolean,
): Set<string> {
  const clauses = [groupBy, having, window, keepsOrder ? query.orderBy : undefined];
  const tokens = clauses.flatMap((clause) => (clause ? sql.tokensOf(clause) : []));
  const isBare = (i: number): boolean => tokens[i - 1]?.text !== '.' && tokens[i + 1]?.text !== '.';
  return new Set(tokens.filter((token, i) => (isName(token) || token.text.startsWith('"')) && isBare(i)).map(nameOf));
}

/** The terms with labels that all differ, as MySQL wants of a derived table; undefined if a star hides them, or a clause needs them. */
function uniquelyLabelled(rendered: Rendered, keepsOrder: boolean): Parts | undefined {
  const { sql, query } = rendered;
  const select = firstSelect(query);
  if (!select) return undefined;
  const { items, from } = select;
  const [first] = items as [SelectItem];
  if (hasTopLevelOption(sql, select)) return undefined;
  const isOneTable = first.path?.length !== 0 || (from?.kind !== 'join' && from?.kind !== 'group');
  if (items.length === 1 && isOneTable) return [query.body];
  const isAlone = query.terms.length === 1 && query.terms[0] === select;
  const starsMatter = !isAlone || keepsOrder || select.distinct || select.groupBy || select.having;
  if (starsMatter && items.some(({ isStar }) => isStar)) return undefined;

  const labels = items.map((item) => mysqlLabel(sql, item).toLowerCase());
  const named = namesInClauses(rendered, select, keepsOrder);
  if (labels.some((label, i) => named.has(label) && labels.indexOf(label) < i)) return undefined;
  const renamed = items.map((item, i): Parts => {
    const label = labels[i] as string;
    const isKept = labels.indexOf(label) === i && (labelOf(item) !== undefined || named.has(label));
    return isKept ? [item] : [item.isStar ? '1' : item.expression, ` as tybatis_${i}`];
  });
  const rest = { start: (items.at(-1) as SelectItem).end, end: query.body.end };
  return [{ start: query.body.start, end: first.start }, ...joinParts(renamed, ', '), ' ', rest];
}

/** Counts a query's rows. */
export const countRows: Rewrite = (rendered) => {
  const { sql, query } = rendered;
  const start = [...withClause(rendered), `select count(*) as ${TOTAL} `];
  const plain = rowSelect(rendered);
  if (plain && !plain.distinct) return sql.compose([...start, plain.rows]);

  const { limit, orderBy } = query;
  const keepsOrder = limit !== undefined && sql.tokensOf(limit).some((token) => upper(token) === 'TIES');
  const body = sql.syntax.name === 'mysql' ? uniquelyLabelled(rendered, keepsOrder) : [query.body];
  if (!body) return undefined;
  const tail = [keepsOrder ? orderBy : undefined, limit].flatMap((clause) => (clause ? [' ', clause] : []));
  return sql.compose([...start, 'from (', ...body, ...tail, ') tybatis_rows']);
};

/** Counts with a window function and no derived table, so labels may repeat. It gives no row where there is none. */
export const countGroups: Rewrite = ({ sql, query }) => {
  const { terms, limit } = query;
  const [select] = terms;
  if (terms.length > 1 || limit || select?.kind !== 'select' || select.distinct || !(select.groupBy || select.having))
    return undefined;
  const { end } = select.items.at(-1) as SelectItem;
  const counter = `, count(*) over () as ${TOTAL} `;
  return sql.compose([{ start: query.start, end }, counter, { start: end, end: select.end }, ' limit 1']);
};

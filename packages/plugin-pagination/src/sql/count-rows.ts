import type { Query, Select, SelectItem } from '@tybatis/sql';
import { joinParts, type Parts, type Rendered, type Rewrite } from '../call.js';
import { TOTAL } from '../result-maps.js';
import { labelOf, rowSelect, upper, withClause } from './shape.js';

const TOP_LEVEL_OPTION = /^(?:HIGH_PRIORITY|SQL_(?:BUFFER_RESULT|(?:NO_)?CACHE|CALC_FOUND_ROWS))$/;

function firstSelect({ terms: [term] }: Query): Select | undefined {
  if (term?.kind === 'query') return firstSelect(term);
  return term?.kind === 'select' ? term : undefined;
}

/** The terms with labels that all differ, as MySQL wants of a derived table; undefined if a star hides them. */
function uniquelyLabelled({ sql, query }: Rendered, keepsOrder: boolean): Parts | undefined {
  const select = firstSelect(query);
  if (!select) return undefined;
  const { items, from } = select;
  const [first] = items as [SelectItem];
  if (sql.tokensOf({ start: select.start, end: first.start }).some((token) => TOP_LEVEL_OPTION.test(upper(token))))
    return undefined;
  const isOneTable = first.path?.length !== 0 || (from?.kind !== 'join' && from?.kind !== 'group');
  if (items.length === 1 && isOneTable) return [query.body];
  const isAlone = query.terms.length === 1 && query.terms[0] === select;
  const starsMatter = !isAlone || keepsOrder || select.distinct || select.groupBy || select.having;
  if (starsMatter && items.some(({ isStar }) => isStar)) return undefined;

  const seen = new Set<string>();
  const renamed = items.map((item, i): Parts => {
    const label = labelOf(item);
    if (label === undefined || seen.has(label)) return [item.isStar ? '1' : item.expression, ` as tybatis_${i}`];
    seen.add(label);
    return [item];
  });
  const rest = { start: (items.at(-1) as SelectItem).end, end: query.body.end };
  return [{ start: query.body.start, end: first.start }, ...joinParts(renamed, ', '), ' ', rest];
}

/** Counts a query's rows. It gives no row where a grouped query has none. */
export const countRows: Rewrite = (rendered) => {
  const { sql, query } = rendered;
  const start = [...withClause(rendered), `select count(*) as ${TOTAL} `];
  const plain = rowSelect(rendered);
  if (plain && !plain.distinct) return sql.compose([...start, plain.rows]);

  const { limit, orderBy, terms } = query;
  const keepsOrder = limit !== undefined && sql.tokensOf(limit).some((token) => upper(token) === 'TIES');
  const body = sql.syntax.name === 'mysql' ? uniquelyLabelled(rendered, keepsOrder) : [query.body];
  if (body) {
    const tail = [keepsOrder ? orderBy : undefined, limit].flatMap((clause) => (clause ? [' ', clause] : []));
    return sql.compose([...start, 'from (', ...body, ...tail, ') tybatis_rows']);
  }

  // A window function counts groups with no derived table, so their labels may repeat.
  const [select] = terms;
  if (terms.length > 1 || limit || select?.kind !== 'select' || select.distinct || !select.groupBy) return undefined;
  const { end } = select.items.at(-1) as SelectItem;
  const counter = `, count(*) over () as ${TOTAL} `;
  return sql.compose([{ start: query.start, end }, counter, { start: end, end: select.end }, ' limit 1']);
};

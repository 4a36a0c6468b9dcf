import type { Token } from '@tybatis/sql';
import { bind, type Parts, type Rendered, type Rewrite } from '../call.js';
import { assignsVariables, upper } from './shape.js';

export interface Window {
  readonly offset: number;
  readonly limit: number;
}

function numberAt({ sql, boundSql }: Rendered, token: Token): number {
  const index = sql.valueIndexAt(token.start);
  const text = token.kind === 'number' ? token.text : String(boundSql.values[index]);
  return /^\d{1,15}$/.test(text) ? Number(text) : Number.NaN;
}

/** The query's own bounds, if they are plain numbers. */
function ownWindow(rendered: Rendered): Window | undefined {
  const { sql, query } = rendered;
  if (!query.limit) return { offset: 0, limit: Number.POSITIVE_INFINITY };
  const tokens = sql.tokensOf(query.limit);
  const isNumber = ({ kind }: Token): boolean => kind === 'number' || kind === 'placeholder';
  const [first = 0, second = 0] = tokens.filter(isNumber).map((token) => numberAt(rendered, token));
  if (Number.isNaN(first + second)) return undefined;
  const form = tokens
    .map((token) => (isNumber(token) ? 'n' : upper(token)))
    .join(' ')
    .replace(/FETCH (?:FIRST|NEXT) n ROWS? ONLY/, 'LIMIT n')
    .replace(/OFFSET n ROWS?/, 'OFFSET n');
  if (form === 'LIMIT n' || form === 'LIMIT n OFFSET n') return { offset: second, limit: first };
  if (form === 'LIMIT n , n' || form === 'OFFSET n LIMIT n') return { offset: first, limit: second };
  return form === 'OFFSET n' ? { offset: first, limit: Number.POSITIVE_INFINITY } : undefined;
}

export function limitClause({ offset, limit }: Window): Parts {
  const safe = (count: number) => bind(Math.min(count, Number.MAX_SAFE_INTEGER));
  return [' limit ', safe(limit), ' offset ', safe(offset)];
}

/** Whether ORDER BY or LIMIT can follow the terms and mean the whole query. */
export function takesTail({ query: { terms } }: Rendered): boolean {
  const kind = terms.at(-1)?.kind;
  return kind === 'select' || (kind === 'query' && terms.length > 1);
}

/** Keeps the rows of a window, which lies inside the query's own. */
export function limitRows({ offset, limit }: Window): Rewrite {
  return (rendered) => {
    const { sql, query } = rendered;
    const own = ownWindow(rendered);
    if (!own || !takesTail(rendered) || assignsVariables(sql)) return undefined;
    const { end } = query.orderBy ?? query.body;
    const parts = limitClause({ offset: own.offset + offset, limit: Math.max(0, Math.min(limit, own.limit - offset)) });
    return sql.splice([{ start: query.limit?.start ?? end, end: query.limit?.end ?? end, parts }]);
  };
}

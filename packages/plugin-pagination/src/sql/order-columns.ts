import type { Span, SqlStructure } from '@tybatis/sql';
import type { Rendered } from '../call.js';
import type { Output } from '../output-labels.js';
import { firstSelect } from './labels.js';
import { isName, nameOf, orderTerm, usesAlias } from './shape.js';

export interface OrderColumns {
  /** Each term as the position of a column, with DESC or the like. */
  readonly terms: { readonly position: number; readonly modifiers: Span }[];
  /** The expressions to select after the query's own columns. */
  readonly hidden: Span[];
}

/** The same for two spellings of an expression; undefined if it holds a value. */
function spelling(sql: SqlStructure, span: Span): string | undefined {
  const tokens = sql.tokensOf(span);
  if (tokens.some(({ kind }) => kind === 'placeholder')) return undefined;
  return tokens
    .map((token) => (isName(token) ? nameOf(token) : token.text))
    .join(' ')
    .replace(/^\( ([^()]+) \)$/, '$1');
}

/** A MySQL query's ORDER BY in terms of its columns, since the order of a subquery is lost there. */
export function orderColumns({ sql, query }: Rendered, outputs: readonly Output[]): OrderColumns | undefined {
  const select = firstSelect(query);
  const isAlone = query.terms.length === 1;
  if (!select || (isAlone && query.terms[0] !== select)) return undefined;
  const { items } = select;
  const stars = items.map(({ isStar }) => isStar);
  const positionOf = (i: number): number => {
    if (i < 0 || !stars.slice(0, i).includes(true)) return i;
    return stars.slice(i).includes(true) ? -1 : outputs.length - (items.length - i);
  };
  const find = (span: Span): number => {
    const text = spelling(sql, span);
    if (text === undefined) return -1;
    if (/^\d+$/.test(text)) return Number(text) - 1;
    const aliased = items.findIndex(({ alias }) => alias?.value.toLowerCase() === text);
    if (aliased >= 0) return positionOf(aliased);
    const selected = positionOf(items.findIndex(({ expression }) => spelling(sql, expression) === text));
    if (selected >= 0) return selected;
    const isWord = sql.tokensOf(span).every((token) => isName(token) || /^[.()]$/.test(token.text));
    return outputs.findIndex(
      ({ label, qualifier }) =>
        isWord && [label, `${qualifier} . ${label}`].some((name) => name.toLowerCase() === text),
    );
  };

  const order: OrderColumns = { terms: [], hidden: [] };
  for (const item of query.orderBy?.items ?? []) {
    const { expression, modifiers } = orderTerm(sql, item);
    let position = find(expression);
    if (position < 0) {
      // One more column would change what DISTINCT and UNION keep.
      if (!isAlone || select.distinct || usesAlias(sql, select, expression)) return undefined;
      position = outputs.length + order.hidden.push(expression) - 1;
    }
    order.terms.push({ position, modifiers });
  }
  return order;
}

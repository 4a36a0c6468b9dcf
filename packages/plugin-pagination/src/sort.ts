import type { Call } from './call.js';
import type { PageOptions, Sortable } from './page.js';
import { takesTail } from './sql/limit-rows.js';

export interface SortKey {
  readonly expression: string;
  readonly isDescending: boolean;
}

function expressionOf(key: string, sortable: Sortable): string | undefined {
  if (Array.isArray(sortable)) return sortable.find((column) => column === key);
  return Object.hasOwn(sortable, key) ? (sortable as Record<string, string>)[key] : undefined;
}

/** Nothing of `sort` reaches the SQL, or a message: it only picks from `sortable`. */
export function readSort(call: Call, { sort, sortable }: Pick<PageOptions, 'sort' | 'sortable'>): SortKey[] {
  const texts = [sort ?? []].flat();
  if (texts.some((text) => typeof text !== 'string')) call.refuse('sort must be text, or an array of texts.');
  const terms = texts.flatMap((text) => text.split(',').map((term) => term.trim())).filter(Boolean);
  const keys = new Map<string, SortKey>();
  for (const term of terms) {
    if (typeof sortable !== 'object' || !sortable)
      call.refuse('A sort needs sortable, the list of the keys it may use.');
    const [, sign, key = '', direction] = /^([+-]?)(\S+)(?:\s+(asc|desc))?$/i.exec(term) ?? [];
    const expression = sign && direction ? undefined : expressionOf(key, sortable);
    if (typeof expression !== 'string') {
      const allowed = (Array.isArray(sortable) ? sortable : Object.keys(sortable)).join(', ');
      call.refuse(`Each sort key must be written as key, -key, key asc or key desc, and be one of: ${allowed}.`);
    }
    if (!keys.has(key))
      keys.set(key, { expression, isDescending: sign === '-' || direction?.toLowerCase() === 'desc' });
  }
  return [...keys.values()];
}

/** Orders by the keys. The statement's own order breaks their ties, if it is kept. */
export function sorted(call: Call, keys: readonly SortKey[], keepsOwn: boolean): Call {
  if (keys.length === 0) return call;
  const list = keys.map(({ expression, isDescending }) => (isDescending ? `${expression} desc` : expression));
  const result = call.rewritten((rendered) => {
    const { body, orderBy } = rendered.query;
    const parts = [` order by ${list.join(', ')}`, ...(orderBy && keepsOwn ? [', ', orderBy.body] : [])];
    return takesTail(rendered)
      ? rendered.sql.splice([{ start: body.end, end: (orderBy ?? body).end, parts }])
      : undefined;
  });
  return result ?? call.refuse('The statement cannot be sorted: its SQL is not a query that takes an ORDER BY.');
}

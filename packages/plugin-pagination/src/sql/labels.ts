import type { Query, Select, SelectItem, SqlStructure } from '@tybatis/sql';
import { isName, upper } from './shape.js';

const TOP_LEVEL_OPTION = /^(?:HIGH_PRIORITY|SQL_(?:BUFFER_RESULT|(?:NO_)?CACHE|CALC_FOUND_ROWS))$/;

/** The select that gives a query its labels. */
export function firstSelect({ terms: [term] }: Query): Select | undefined {
  if (term?.kind === 'query') return firstSelect(term);
  return term?.kind === 'select' ? term : undefined;
}

/** Whether it has an option that MySQL forbids in a subquery. */
export function hasTopLevelOption(sql: SqlStructure, { start, items }: Select): boolean {
  return sql.tokensOf({ start, end: items[0]?.start ?? start }).some((token) => TOP_LEVEL_OPTION.test(upper(token)));
}

export function quoted({ syntax }: SqlStructure, name: string): string {
  const quote = syntax.doubleQuotedStrings ? '`' : '"';
  return quote + name.replaceAll(quote, quote + quote) + quote;
}

/** The label as it is written, if the item has an alias or is a column. */
export function writtenLabel({ syntax }: SqlStructure, { alias, path, isStar }: SelectItem): string | undefined {
  const name = isStar ? undefined : (alias ?? path?.at(-1));
  return syntax.name === 'postgres' && !name?.isQuoted ? name?.value.toLowerCase() : name?.value;
}

/** What MySQL calls an item. With no alias, that is its column, its text's value, or its own SQL. */
export function mysqlLabel(sql: SqlStructure, item: SelectItem): string {
  const written = writtenLabel(sql, item);
  if (written !== undefined) return written;
  const tokens = sql.tokensOf(item.expression).filter(({ text }) => text !== '(' && text !== ')');
  const last = tokens.at(-1);
  const isPath = tokens.length % 2 === 1 && tokens.every((token, i) => (i % 2 ? token.text === '.' : isName(token)));
  const isCall = sql
    .tokensOf(item.expression)
    .some(({ text }, i, all) => text === '(' && i > 0 && all[i - 1]?.text !== '(');
  if (last && !isCall && (isPath || (tokens.length === 1 && /^['"]/.test(last.text))))
    return last.kind === 'word' ? last.text : last.text.slice(1, -1);
  return sql.textOf(item.expression);
}

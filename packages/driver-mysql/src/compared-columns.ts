import type { Token } from '@tybatis/sql';

const COMPARISONS = ['=', '<>', '!=', '<', '<=', '>', '>='];
const BEFORE = ['where', 'and', 'or', 'on', '('];
const AFTER = ['', ')', 'and', 'or', 'order', 'group', 'limit', 'for'];

/** By placeholder: the column, in lower case, where it is no more than `column = ?` or in `column in (?, ?)`. */
export function comparedColumns(tokens: readonly Token[]): (string | undefined)[] {
  const words = tokens.map(({ text }) => text.toLowerCase());
  const columnAt = (at: number): string | undefined => {
    const before = words[words[at - 1] === '.' ? at - 3 : at - 1] ?? '';
    return BEFORE.includes(before) ? words[at]?.replaceAll('`', '') : undefined;
  };
  const columns: (string | undefined)[] = [];
  for (const [at, word] of words.entries()) {
    if (word !== '?') continue;
    const [previous = '', next = ''] = [words[at - 1], words[at + 1]];
    const isItem = next === ',' || next === ')';
    if (COMPARISONS.includes(previous) && AFTER.includes(next)) columns.push(columnAt(at - 2));
    else if (isItem && previous === '(' && words[at - 2] === 'in') columns.push(columnAt(at - 3));
    else columns.push(isItem && previous === ',' && words[at - 2] === '?' ? columns.at(-1) : undefined);
  }
  return columns;
}

import { readSql, type SqlStructure, type SqlSyntax } from '@tybatis/sql';
import { ParameterError } from '../errors/usage-errors.js';
import type { ParameterMapping } from '../model/bound-sql.js';

const known = new WeakMap<SqlStructure, ReadonlySet<number>>();

/** The positions of the placeholders that are a whole item of an IN list, in any number of parentheses. */
function wholeItems({ tokens }: SqlStructure): Set<number> {
  const positions = new Set<number>();
  const areLists: boolean[] = [];
  let position = 0;
  for (const [i, { kind, text }] of tokens.entries()) {
    const before = tokens[i - 1]?.text.toLowerCase();
    const startsItem = before === 'in' || (areLists.at(-1) === true && (before === '(' || before === ','));
    if (text === '(') areLists.push(startsItem && !/^(?:select|with|values)$/i.test(tokens[i + 1]?.text ?? ''));
    else if (text === ')') areLists.pop();
    else if (kind === 'placeholder') {
      if (startsItem && (before === 'in' || /^[,)]$/.test(tokens[i + 1]?.text ?? ''))) positions.add(position);
      position++;
    }
  }
  return positions;
}

/** A list is bound as one value, which `in (…)` would match with nothing, and `not in (…)` with everything. */
export function refuseListAsItem(
  sql: string,
  syntax: SqlSyntax,
  position: number,
  mapping: ParameterMapping | undefined,
): void {
  if (mapping?.typeHandler) return;
  const structure = readSql(sql, syntax);
  if (!known.has(structure)) known.set(structure, wholeItems(structure));
  if (!known.get(structure)?.has(position)) return;
  throw new ParameterError(
    `#{${mapping?.property ?? ''}} is a list, and stands as one item of IN (…). Write its items with <foreach>, ` +
      'or add javaType=json or javaType=array to compare it as one value.',
  );
}

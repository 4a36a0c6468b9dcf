import { isIterable } from '../entity/rows.js';
import { refuse } from '../errors.js';
import { checkSql, checkValue } from './arguments.js';
import type { Column, Condition, Part } from './clauses.js';

/** Makes a condition on a column from the arguments after it. */
export type MakeCondition = (method: string, column: Column, values: readonly unknown[]) => Condition;

const named = (column: Column): Part => ({ kind: 'column', column });
const bound = (method: string, column: Column, value: unknown): Part => ({
  kind: 'value',
  value: checkValue(method, value),
  column,
});

export const comparison =
  (operator: string): MakeCondition =>
  (method, column, [value]) => ({ parts: [named(column), operator, bound(method, column, value)] });

export const range =
  (operator: string): MakeCondition =>
  (method, column, [low, high]) => ({
    parts: [named(column), operator, bound(method, column, low), ' and ', bound(method, column, high)],
  });

export const nullTest =
  (operator: string): MakeCondition =>
  (_method, column) => ({ parts: [named(column), operator] });

/** The value is text, between the wildcards that the method adds. A backslash would need escaping in MySQL alone. */
export const pattern =
  (before: string, after: string, isNegated: boolean): MakeCondition =>
  (method, column, [given]) => {
    const value = checkValue(method, given);
    if (!['string', 'number', 'bigint'].includes(typeof value)) refuse(`${method}() takes text.`);
    const text = before + String(value).replace(/[!%_]/g, '!$&') + after;
    const operator = isNegated ? ' not like ' : ' like ';
    return {
      parts: [named(column), operator, { kind: 'value', value: text }, " escape '!'"],
      truth: value === '' ? !isNegated : undefined,
    };
  };

/** Takes one array or other iterable, or the values themselves. */
export const membership =
  (isNegated: boolean): MakeCondition =>
  (method, column, given) => {
    const [first] = given;
    const values = given.length === 1 && isIterable(first) ? [...first] : given;
    // Its column is still written, so that a wrong name fails whatever the list holds.
    if (values.length === 0) {
      const constant = isNegated ? ' is null or 1 = 1)' : ' is null and 1 = 0)';
      return { parts: ['(', named(column), constant], truth: isNegated };
    }
    const parts: Part[] = [named(column)];
    for (const value of values)
      parts.push(parts.length > 1 ? ', ' : isNegated ? ' not in (' : ' in (', bound(method, column, value));
    parts.push(')');
    return { parts };
  };

export const subquery =
  (opening: string): MakeCondition =>
  (method, column, sql) => ({ parts: [named(column), opening, checkSql(method, sql), ')'] });

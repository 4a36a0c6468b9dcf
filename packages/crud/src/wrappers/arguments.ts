import { type RawSql, raw, UnsafeSubstitutionError } from '@tybatis/core';
import { detached, isMissing } from '../entity/rows.js';
import { refuse } from '../errors.js';
import type { Column, SqlText } from './clauses.js';

const RawClass = raw('').constructor;
const WORD = String.raw`[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*`;
const PART = String.raw`(?:(?!\d+(?:\.|$))${WORD}|"${WORD}"|${'`'}${WORD}${'`'})`;
const NAME = new RegExp(String.raw`^${PART}(?:\.${PART})*$`, 'u');

export const isRaw = (value: unknown): value is RawSql => value instanceof RawClass;

/** The arguments after a condition that holds, or all of them if there is none. Undefined if it does not hold. */
export function applying(method: string, args: readonly unknown[], most?: number): readonly unknown[] | undefined {
  const hasCondition = typeof args[0] === 'boolean';
  if (most !== undefined && args.length > most + Number(hasCondition))
    refuse(`${method}() has too many arguments. A condition before them must be true or false.`);
  if (!hasCondition) return args;
  return args[0] ? args.slice(1) : undefined;
}

/** A property is checked once its entity is known. */
export function checkColumn(method: string, column: unknown, isLambda: boolean): Column {
  if (isRaw(column) || (typeof column === 'string' && (isLambda || NAME.test(column)))) return column;
  if (typeof column !== 'string') refuse(`${method}() needs a name, after any condition that is true or false.`);
  throw new UnsafeSubstitutionError(
    `${method}() was given a column that is not an identifier. Wrap text that you trust in raw().`,
  );
}

/** Names, arrays of names, or outside a Lambda wrapper lists with commas. */
export function checkColumns(method: string, given: readonly unknown[], isLambda: boolean): Column[] {
  const split = (each: unknown): unknown[] =>
    typeof each === 'string' && !isLambda ? each.split(',').map((name) => name.replace(/^ +| +$/g, '')) : [each];
  return given
    .flat()
    .flatMap(split)
    .map((column) => checkColumn(method, column, isLambda));
}

/** A value to bind, which may be null. */
export function checkBindable(method: string, value: unknown): unknown {
  if (isRaw(value)) refuse(`${method}() binds its value, so raw() has no place there. Use apply() or setSql().`);
  if (value === undefined) refuse(`${method}() was given undefined. Put a condition first to leave it out.`);
  if (value instanceof Promise || typeof value === 'function')
    refuse(`${method}() was given a promise or a function, not its result.`);
  return detached(value);
}

/** A value to compare with. SQL would match no row to a null, in silence. */
export function checkValue(method: string, value: unknown): unknown {
  if (Number.isNaN(value instanceof Date ? value.getTime() : value))
    refuse(`${method}() was given NaN or an invalid date.`);
  if (!isMissing(value)) return checkBindable(method, value);
  return refuse(
    `${method}() was given ${value}. Use isNull() to match nulls, or ${method}(condition, …) to leave the condition out.`,
  );
}

export function checkSql(method: string, [sql, ...values]: readonly unknown[]): SqlText {
  if (!isRaw(sql))
    throw new UnsafeSubstitutionError(`${method}() takes SQL text, which needs raw(). Bind its values as {0}, {1}.`);
  if (sql.text.trim() === '') refuse(`${method}() was given no SQL.`);
  return { kind: 'sql', text: sql.text, values: values.map((value) => checkBindable(method, value)) };
}

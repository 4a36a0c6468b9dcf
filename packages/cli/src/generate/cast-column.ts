import type { ColumnType } from '@tybatis/core';
import { arrayColumn } from './array-column.js';
import { computed, type ResolvedColumn, valueBeside } from './resolved-column.js';
import { bracketed, outermost, shapeOf, splitAt, type Tokens } from './token-lists.js';

const TYPE_NAME =
  /^(?:\w+|"[^"]*")(?: \. \S+)*(?: precision| varying)?(?: \( \))?(?: with(?:out)? time zone)?(?: array)?(?: \[ \])*$/;
const TARGETS: readonly (readonly [RegExp, ColumnType])[] = [
  [/^(?:(?:big|small|tiny)?int(?:eger|\d)?|(?:un)?signed|real|float\d?|double|numeric|decimal)\b/, 'float'],
  [/^(?:text|n?(?:var)?char(?:acter)?)\b/, 'text'],
];
const TEMPORAL = /^(?:date|timestamp)$/;

/** The two parts of `cast(x as type)` or `x::type`. */
export function castParts(tokens: Tokens): { operand: Tokens; target: string } | undefined {
  const isCall = shapeOf(tokens) === 'cast ( )';
  const whole = isCall ? (bracketed(tokens)[0] ?? []) : tokens;
  const [type = [], before] = splitAt(whole, isCall ? 'as' : '::').toReversed();
  if (!before) return undefined;
  const operand = whole.slice(0, -type.length - 1);
  const target = shapeOf(type);
  const hasOperator = outermost(operand).some(({ kind, text }) => kind === 'operator' && text !== '::');
  return isCall || (TYPE_NAME.test(target) && !hasOperator) ? { operand, target } : undefined;
}

/** Whether a cast gives NULL only for NULL. */
function keepsValues(from: ColumnType | undefined, to: ColumnType | undefined, target: string, syntax: string) {
  if (syntax === 'sqlite') return true;
  // JSON's null is no number, and infinity has no time of day.
  if (syntax === 'postgres')
    return from === 'json' ? to === 'text' || /^jsonb?$/.test(target) : !/^time(?:tz)?\b/.test(target);
  // MySQL gives NULL for what is no date, and for bytes that are no text.
  if (to) return from !== 'json' && !(from === 'binary' && to === 'text');
  return /^binary\b/.test(target) || (/^date(?:time)?\b/.test(target) && TEMPORAL.test(from ?? ''));
}

export function castColumn(operand: ResolvedColumn, target: string, syntax: string): ResolvedColumn {
  const { isNullable, sides, value, literals } = operand;
  if (/(?:\]| array)$/.test(target)) {
    const written = literals?.map((text) => /^[\s{]*/.exec(text)?.[0].replace(/\s/g, '').length);
    const depth = written?.[0] || target.split('[').length - 1 || 1;
    const unknown = { mayBeNull: true, depth };
    const items = valueBeside(operand, { type: 'unknown', items: unknown }).items ?? unknown;
    return { ...arrayColumn(items, isNullable), sides };
  }
  const type = TARGETS.find(([pattern]) => pattern.test(target))?.[1];
  const isSure = !isNullable && keepsValues(value?.type, type, target, syntax);
  const isJson = syntax === 'postgres' && /^jsonb?$/.test(target);
  return { ...computed(isJson ? 'json' : type, !isSure), sides };
}

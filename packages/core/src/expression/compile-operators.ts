import { ARITHMETIC, divideFractions, isFractional } from './arithmetic.js';
import { comparison, looselyEqual } from './comparison.js';
import { areDecimals, compareDecimals } from './decimals.js';
import type { Expression } from './expression.js';
import type { ArithmeticOperator, ComparisonOperator, ExpressionNode } from './expression-node.js';
import { DECIMAL_ARITHMETIC } from './java/decimal-methods.js';
import { requireNumeric } from './numbers.js';
import { toBoolean } from './values.js';

type NodeOf<Kind> = Extract<ExpressionNode, { kind: Kind }>;

export function compileUnary(operator: NodeOf<'unary'>['operator'], operand: Expression): Expression {
  if (operator === '!') return (scope) => !toBoolean(operand(scope));
  if (operator === '-') return (scope) => ARITHMETIC['-'](0, operand(scope));
  if (operator === '+') return (scope) => requireNumeric(operand(scope));
  return (scope) => ARITHMETIC['^'](operand(scope), -1);
}

/** `and` stops at the first false operand and `or` at the first true one, and gives it. */
export function compileLogical(operands: readonly Expression[], stopAt: boolean): Expression {
  const [first, second] = operands as [Expression, Expression];
  if (operands.length === 2) {
    return (scope) => {
      const value = first(scope);
      return toBoolean(value) === stopAt ? value : second(scope);
    };
  }
  return (scope) => {
    let value: unknown;
    for (const operand of operands) {
      value = operand(scope);
      if (toBoolean(value) === stopAt) break;
    }
    return value;
  };
}

export function compileBinary(
  node: NodeOf<'binary'>,
  compile: (node: ExpressionNode) => Expression,
  strict: boolean,
): Expression {
  const first = compile(node.first);
  const only = node.rest.length === 1 ? node.rest[0] : undefined;
  if (only?.operator === '==' || only?.operator === '!=') {
    const whenEqual = only.operator === '==';
    if (givesDecimal(node.first) || givesDecimal(only.operand)) {
      const second = compile(only.operand);
      return (scope) => equalInValue(first(scope), second(scope), strict) === whenEqual;
    }
    if (only.operand.kind === 'literal') return compareWithLiteral(first, only.operand.value, whenEqual, strict);
  }

  let fractional = isFractional(node.first);
  const steps = node.rest.map(({ operator, operand }) => {
    fractional ||= isFractional(operand);
    const arithmetic = operator === '/' && fractional ? divideFractions : ARITHMETIC[operator as ArithmeticOperator];
    return { operate: arithmetic ?? comparison(operator as ComparisonOperator, strict), operand: compile(operand) };
  });
  return (scope) => {
    let value = first(scope);
    for (const step of steps) value = step.operate(value, step.operand(scope));
    return value;
  };
}

/** Whether the text shows a BigDecimal, which unlike a string equals the same value at another scale. */
function givesDecimal(node: ExpressionNode): boolean {
  const last = node.kind === 'chain' ? node.steps.at(-1) : undefined;
  return last?.kind === 'method' && Object.hasOwn(DECIMAL_ARITHMETIC, last.name);
}

function equalInValue(a: unknown, b: unknown, strict: boolean): boolean {
  return areDecimals(a, b) ? compareDecimals(a, b) === 0 : looselyEqual(a, b, strict);
}

/** Most tests in mappers are of this form. */
function compareWithLiteral(operand: Expression, literal: unknown, whenEqual: boolean, strict: boolean): Expression {
  if (literal === null) return whenEqual ? (scope) => operand(scope) === null : (scope) => operand(scope) !== null;
  if (typeof literal !== 'string') return (scope) => looselyEqual(operand(scope), literal, strict) === whenEqual;
  return (scope) => {
    const value = operand(scope);
    return (typeof value === 'string' ? value === literal : looselyEqual(value, literal, strict)) === whenEqual;
  };
}

import { areDecimals, toDecimal, toNumberIfExact, truncate } from './decimals.js';
import type { ArithmeticOperator, ExpressionNode } from './expression-node.js';
import { EvaluationFailure } from './failures.js';
import { isNumeric, isWhole, type Numeric, narrow, requireNumeric } from './numbers.js';
import { toText, unwrap } from './values.js';

type Operate = (a: unknown, b: unknown) => unknown;

const toLong = (value: unknown): bigint => BigInt(truncate(value));
const isAddend = (value: unknown): boolean => isNumeric(value) || typeof value === 'boolean';

/** Whole numbers that outgrow a `number` go on as `bigint`. */
function exactly(near: (a: number, b: number) => number, exact: (a: bigint, b: bigint) => bigint) {
  return (left: unknown, right: unknown): Numeric => {
    const a = requireNumeric(left);
    const b = requireNumeric(right);
    const result = near(Number(a), Number(b)) + 0;
    if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(result)) return result;
    return isWhole(a) && isWhole(b) ? narrow(exact(BigInt(a), BigInt(b))) : result;
  };
}

export const sum = exactly(
  (a, b) => a + b,
  (a, b) => a + b,
);
const subtract = exactly(
  (a, b) => a - b,
  (a, b) => a - b,
);
const multiply = exactly(
  (a, b) => a * b,
  (a, b) => a * b,
);
const remainder = exactly(
  (a, b) => a % b,
  (a, b) => a % b,
);
const quotient = exactly(
  (a, b) => (a - (a % b)) / b,
  (a, b) => a / b,
);

function divisor(value: unknown): Numeric {
  const numeric = requireNumeric(value);
  if (Number(numeric) === 0) throw new EvaluationFailure('division by zero');
  return numeric;
}

export function divideFractions(a: unknown, b: unknown): number {
  return Number(requireNumeric(a)) / Number(divisor(b)) + 0;
}

function add(a: unknown, b: unknown): unknown {
  if (isAddend(a) && isAddend(b)) return sum(a, b);
  if ((a === null && isAddend(b)) || (b === null && isAddend(a)))
    throw new EvaluationFailure('null cannot be added to a number');
  return toText(a) + toText(b);
}

function shiftUnsigned(a: unknown, b: unknown): Numeric {
  const bits = toLong(a);
  const width = bits < 0n && BigInt.asIntN(32, bits) === bits ? 32 : 64;
  return narrow(BigInt.asIntN(width, BigInt.asUintN(width, bits) >> (toLong(b) & BigInt(width - 1))));
}

/** Exact where an operand is a decimal string. */
function orDecimal(name: 'subtract' | 'multiply' | 'remainder', operate: Operate): Operate {
  return (a, b) => (areDecimals(a, b) ? toNumberIfExact(toDecimal(a)[name](toDecimal(b))) : operate(a, b));
}

const modulo = orDecimal('remainder', remainder);

export const ARITHMETIC: Readonly<Record<ArithmeticOperator, Operate>> = {
  '+': add,
  '-': orDecimal('subtract', subtract),
  '*': orDecimal('multiply', multiply),
  '/': (a, b) => (isWhole(unwrap(a)) && isWhole(unwrap(b)) ? quotient(a, divisor(b)) : divideFractions(a, b)),
  '%': (a, b) => {
    divisor(b);
    return modulo(a, b);
  },
  '&': (a, b) => narrow(toLong(a) & toLong(b)),
  '|': (a, b) => narrow(toLong(a) | toLong(b)),
  '^': (a, b) => narrow(toLong(a) ^ toLong(b)),
  '<<': (a, b) => narrow(BigInt.asIntN(64, toLong(a) << (toLong(b) & 63n))),
  '>>': (a, b) => narrow(toLong(a) >> (toLong(b) & 63n)),
  '>>>': shiftUnsigned,
};

const GIVES_DOUBLE = /^(?:doubleValue|floatValue|parseDouble|parseFloat|ceil|floor|pow|sqrt)$/;

/** Whether Java would type the node as a double. JavaScript cannot tell 4.0 from 4 at run time, so the text decides. */
export function isFractional(node: ExpressionNode): boolean {
  switch (node.kind) {
    case 'literal':
      return node.fractional === true;
    case 'unary':
      return isFractional(node.operand);
    case 'binary':
      return isFractional(node.first) || node.rest.some(({ operand }) => isFractional(operand));
    case 'conditional':
      return isFractional(node.whenTrue) && isFractional(node.whenFalse);
    case 'staticCall':
      if (/^(?:max|min|abs)$/.test(node.name)) return node.args.some(isFractional);
      return GIVES_DOUBLE.test(node.name) || /\b(?:Double|Float)$/.test(node.className);
    case 'chain': {
      const last = node.steps.at(-1);
      return last?.kind === 'method' && GIVES_DOUBLE.test(last.name);
    }
    default:
      return false;
  }
}

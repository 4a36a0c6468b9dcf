import { Big, type BigDecimal, type MathContext, MC, type RoundingMode } from 'bigdecimal.js';
import { divideFractions } from '../arithmetic.js';
import { checkDigits, fromDecimal, isNumeral, toDecimal, toNumberIfExact } from '../decimals.js';
import { EvaluationFailure } from '../failures.js';
import { isNumeric, narrow, requireNumeric, toDouble } from '../numbers.js';
import type { Method } from './method-table.js';

/** In the order of Java's `ROUND_` constants. */
const MODES = ['UP', 'DOWN', 'CEILING', 'FLOOR', 'HALF_UP', 'HALF_DOWN', 'HALF_EVEN', 'UNNECESSARY'];

export class Precision {
  readonly precision: number;

  constructor(precision: number) {
    this.precision = precision;
  }
}

function modeOf(value: unknown): RoundingMode {
  const mode = typeof value === 'number' ? value : MODES.indexOf(value as string);
  if (MODES[mode] === undefined) throw new EvaluationFailure('a value is not a RoundingMode');
  return mode;
}

function contextOf(value: unknown): MathContext | undefined {
  if (value === undefined) return undefined;
  if (!(value instanceof Precision)) throw new EvaluationFailure('a value is not a MathContext');
  return MC(value.precision, modeOf('HALF_EVEN'));
}

function placesOf(value: unknown): number {
  const places = value === null ? Number.NaN : toDouble(value);
  if (!Number.isInteger(places)) throw new EvaluationFailure('a scale or an exponent is not a whole number');
  checkDigits(places);
  return places;
}

function divisorOf(value: unknown): BigDecimal {
  const divisor = toDecimal(value);
  if (divisor.signum() === 0) throw new EvaluationFailure('division by zero');
  return divisor;
}

/** The library's own messages may hold values. */
function orFail(reason: string, work: () => BigDecimal): BigDecimal {
  try {
    return work();
  } catch (error) {
    throw error instanceof EvaluationFailure ? error : new EvaluationFailure(reason);
  }
}

const NEEDS_ROUNDING = 'the exact result cannot be written; give a scale and a RoundingMode that rounds';

/** Numbers give a number. A string among the operands gives a decimal with its scale. */
function result(decimal: BigDecimal, ...operands: unknown[]): unknown {
  return operands.every(isNumeric) ? toNumberIfExact(decimal) : fromDecimal(decimal);
}

/** Beside a number, null and a blank are 0, as they are for the operators. */
const asOperand = (value: unknown): unknown => (isNumeral(value) ? value : requireNumeric(value));

function operation(name: 'add' | 'subtract' | 'multiply' | 'remainder' | 'divideToIntegralValue'): Method<unknown> {
  const read = name === 'remainder' || name === 'divideToIntegralValue' ? divisorOf : toDecimal;
  return (self, operand, context = undefined) => {
    const other = isNumeric(self) ? asOperand(operand) : operand;
    const decimal = orFail(NEEDS_ROUNDING, () => toDecimal(self)[name](read(other), contextOf(context)));
    return result(decimal, self, other);
  };
}

function divide(self: unknown, other: unknown, ...how: unknown[]): unknown {
  if (how.length === 0 && isNumeric(self) && isNumeric(other)) return divideFractions(self, other);
  const [dividend, divisor] = [toDecimal(self), divisorOf(other)];
  const quotient = orFail(NEEDS_ROUNDING, () => {
    if (how.length === 0) return dividend.divide(divisor);
    if (how[0] instanceof Precision) return dividend.divideWithMathContext(divisor, contextOf(how[0]));
    return dividend.divide(divisor, how.length === 1 ? dividend.scale() : placesOf(how[0]), modeOf(how.at(-1)));
  });
  return fromDecimal(quotient);
}

function pow(self: unknown, exponent: unknown, context: unknown = undefined): unknown {
  const base = toDecimal(self);
  checkDigits(base.precision() * placesOf(exponent));
  const power = orFail('the exponent is out of range', () => base.pow(placesOf(exponent), contextOf(context)));
  return result(power, self);
}

function wholeExactly(bits?: number): Method<unknown> {
  return (self) => {
    const decimal = toDecimal(self).stripTrailingZeros();
    if (decimal.scale() > 0) throw new EvaluationFailure('a value is not a whole number');
    const whole = decimal.toBigInt();
    if (bits && BigInt.asIntN(bits, whole) !== whole) throw new EvaluationFailure(`a value has more than ${bits} bits`);
    return narrow(whole);
  };
}

/** The methods that give a BigDecimal. */
export const DECIMAL_ARITHMETIC: Record<string, Method<unknown>> = {
  add: operation('add'),
  subtract: operation('subtract'),
  multiply: operation('multiply'),
  remainder: operation('remainder'),
  divideToIntegralValue: operation('divideToIntegralValue'),
  divide,
  pow,
  abs: (self, context = undefined) => result(toDecimal(self).abs(contextOf(context)), self),
  negate: (self, context = undefined) => result(toDecimal(self).negate(contextOf(context)), self),
  plus: (self, context = undefined) => result(toDecimal(self).plus(contextOf(context)), self),
  round: (self, context) => result(toDecimal(self).plus(contextOf(context)), self),
  max: (self, other) => result(toDecimal(self).max(toDecimal(other)), self, other),
  min: (self, other) => result(toDecimal(self).min(toDecimal(other)), self, other),
  setScale: (self, scale, mode = 'UNNECESSARY') =>
    fromDecimal(orFail(NEEDS_ROUNDING, () => toDecimal(self).setScale(placesOf(scale), modeOf(mode)))),
  movePointLeft: (self, places) => fromDecimal(toDecimal(self).movePointLeft(placesOf(places))),
  movePointRight: (self, places) => fromDecimal(toDecimal(self).movePointRight(placesOf(places))),
  scaleByPowerOfTen: (self, places) => fromDecimal(toDecimal(self).scaleByPowerOfTen(placesOf(places))),
  stripTrailingZeros: (self) => result(toDecimal(self).stripTrailingZeros(), self),
  ulp: (self) => fromDecimal(toDecimal(self).ulp()),
};

export const DECIMAL_METHODS: Record<string, Method<unknown>> = {
  ...DECIMAL_ARITHMETIC,
  divideAndRemainder: (self, other) =>
    toDecimal(self)
      .divideAndRemainder(divisorOf(other))
      .map((part) => result(part, self, other)),
  scale: (self) => toDecimal(self).scale(),
  precision: (self) => toDecimal(self).precision(),
  unscaledValue: (self) => narrow(toDecimal(self).unscaledValue()),
  toBigInteger: (self) => narrow(toDecimal(self).toBigInt()),
  toBigIntegerExact: wholeExactly(),
  longValueExact: wholeExactly(64),
  intValueExact: wholeExactly(32),
};

const CONSTANTS = { ZERO: 0, ONE: 1, TWO: 2, TEN: 10 };

function decimalOf(value: unknown, scale?: unknown): unknown {
  if (scale === undefined) return toNumberIfExact(toDecimal(asOperand(value)));
  return fromDecimal(toDecimal(value).multiply(Big(`1e${-placesOf(scale)}`)));
}

export const DECIMAL_CLASSES = {
  BigDecimal: {
    ...CONSTANTS,
    ...Object.fromEntries(MODES.map((name, mode) => [`ROUND_${name}`, mode])),
    valueOf: decimalOf,
  },
  BigInteger: { ...CONSTANTS, valueOf: decimalOf },
  RoundingMode: {
    ...Object.fromEntries(MODES.map((name) => [name, name])),
    valueOf: (mode: unknown) => MODES[modeOf(mode)],
  },
  MathContext: {
    UNLIMITED: new Precision(0),
    DECIMAL32: new Precision(7),
    DECIMAL64: new Precision(16),
    DECIMAL128: new Precision(34),
  },
};

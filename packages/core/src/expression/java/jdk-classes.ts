import { randomUUID } from 'node:crypto';
import { allow } from '../allowance.js';
import { compare, javaEquals } from '../comparison.js';
import { EvaluationFailure } from '../failures.js';
import { abs, narrow, requireNumeric, toDouble, WHOLE_NUMBER } from '../numbers.js';
import { toText } from '../values.js';
import { COLLECTION_CLASSES } from './collection-classes.js';
import { DECIMAL_CLASSES } from './decimal-methods.js';
import { NULL_TESTS, varargs } from './library-classes.js';
import { STREAM_CLASSES } from './streams.js';

const max = (a: unknown, b: unknown) => requireNumeric(compare(requireNumeric(a), b) >= 0 ? a : b);
const min = (a: unknown, b: unknown) => requireNumeric(compare(requireNumeric(a), b) <= 0 ? a : b);
const parseBoolean = (value: unknown) => toText(value).toLowerCase() === 'true';
const NUMBER_STATICS = { max, min, compare, toString: toText };

function wholeNumberClass(bits: bigint, parserName: string) {
  const limit = 1n << (bits - 1n);
  const parse = (value: unknown) => {
    const whole = WHOLE_NUMBER.test(toText(value)) ? BigInt(toText(value)) : limit;
    if (whole < -limit || whole >= limit) throw new EvaluationFailure(`a value is not a whole number of ${bits} bits`);
    return narrow(whole);
  };
  return {
    ...NUMBER_STATICS,
    MIN_VALUE: narrow(-limit),
    MAX_VALUE: narrow(limit - 1n),
    valueOf: parse,
    [parserName]: parse,
  };
}

function format(template: unknown, ...args: unknown[]): string {
  let next = 0;
  return toText(template).replace(/%(0?)(\d*)(?:\.(\d+))?(.?)/g, (_, zero, width, precision, conversion) => {
    if (conversion === '%') return '%';
    if (!/[sdf]/.test(conversion)) throw new EvaluationFailure('String.format knows only %s, %d, %f and %%');
    if (next >= args.length) throw new EvaluationFailure('String.format has too few arguments');
    const value = args[next++];
    allow(width);
    const text = conversion === 'f' ? toDouble(value).toFixed(precision ?? 6) : toText(value).slice(0, precision);
    if (zero && text.startsWith('-')) return `-${text.slice(1).padStart(width - 1, '0')}`;
    return text.padStart(width, zero || ' ');
  });
}

export const JDK_CLASSES = {
  ...COLLECTION_CLASSES,
  ...DECIMAL_CLASSES,
  ...STREAM_CLASSES,
  Math: {
    PI: Math.PI,
    E: Math.E,
    abs,
    max,
    min,
    floor: (value: unknown) => Math.floor(toDouble(value)),
    ceil: (value: unknown) => Math.ceil(toDouble(value)) + 0,
    round: (value: unknown) => (typeof value === 'bigint' ? value : Math.round(toDouble(value)) + 0),
    sqrt: (value: unknown) => Math.sqrt(toDouble(value)),
    pow: (base: unknown, exponent: unknown) => toDouble(base) ** toDouble(exponent),
    signum: (value: unknown) => compare(value, 0),
    random: Math.random,
  },
  Short: wholeNumberClass(16n, 'parseShort'),
  Integer: wholeNumberClass(32n, 'parseInt'),
  Long: wholeNumberClass(64n, 'parseLong'),
  Double: { ...NUMBER_STATICS, MAX_VALUE: Number.MAX_VALUE, valueOf: toDouble, parseDouble: toDouble },
  Float: { ...NUMBER_STATICS, valueOf: toDouble, parseFloat: toDouble },
  Boolean: { TRUE: true, FALSE: false, valueOf: parseBoolean, parseBoolean, toString: toText },
  String: {
    valueOf: toText,
    format,
    join: (separator: unknown, ...args: unknown[]) => varargs(args).map(toText).join(toText(separator)),
  },
  Objects: {
    ...NULL_TESTS,
    equals: javaEquals,
    deepEquals: javaEquals,
    toString: (value: unknown, fallback: unknown = 'null') => (value == null ? fallback : toText(value)),
    requireNonNullElse: (value: unknown, fallback: unknown) => value ?? fallback,
  },
  System: { currentTimeMillis: () => Date.now() },
  UUID: { randomUUID: () => randomUUID() },
};

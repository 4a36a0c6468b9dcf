import { allow } from '../allowance.js';
import { compare, javaEquals, order } from '../comparison.js';
import { toDecimal, truncate } from '../decimals.js';
import { EvaluationFailure } from '../failures.js';
import { type Numeric, toDouble } from '../numbers.js';
import { toText } from '../values.js';
import { DECIMAL_METHODS } from './decimal-methods.js';
import { methodTable } from './method-table.js';
import { javaRegex, replaceMatches, split } from './regex.js';

export const OBJECT_METHODS = { equals: javaEquals, toString: toText };

function substring(text: string, from: unknown, to: unknown = text.length): string {
  const start = toDouble(from);
  const end = toDouble(to);
  if (start < 0 || end > text.length || start > end) throw new EvaluationFailure('an index lies outside the string');
  return text.slice(start, end);
}

/** Java trims control characters and the space, and no other white space. */
export function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && text.charCodeAt(start) <= 32) start++;
  while (start < end && text.charCodeAt(end - 1) <= 32) end--;
  return text.slice(start, end);
}

/** Strings have these too, since that is how a DECIMAL column is read. */
const NUMERIC_METHODS = {
  ...OBJECT_METHODS,
  compareTo: compare,
  intValue: truncate,
  longValue: truncate,
  shortValue: truncate,
  byteValue: truncate,
  doubleValue: toDouble,
  floatValue: toDouble,
  toPlainString: toText,
  signum: (self: unknown) => compare(self, 0),
};

export const NUMBER_METHODS = methodTable<Numeric>({
  ...NUMERIC_METHODS,
  ...DECIMAL_METHODS,
  toPlainString: (self) => toDecimal(self).toPlainString(),
});

export const STRING_METHODS = methodTable<string>({
  ...NUMERIC_METHODS,
  length: (self) => self.length,
  isEmpty: (self) => self === '',
  isBlank: (self) => self.trim() === '',
  trim,
  strip: (self) => self.trim(),
  stripLeading: (self) => self.trimStart(),
  stripTrailing: (self) => self.trimEnd(),
  toUpperCase: (self) => self.toUpperCase(),
  toLowerCase: (self) => self.toLowerCase(),
  equalsIgnoreCase: (self, other) => other !== null && self.toLowerCase() === toText(other).toLowerCase(),
  contentEquals: (self, other) => self === other,
  compareToIgnoreCase: (self, other) => order(self.toLowerCase(), toText(other).toLowerCase()),
  contains: (self, part) => part !== null && self.includes(toText(part)),
  startsWith: (self, part, from = 0) => part !== null && self.startsWith(toText(part), toDouble(from)),
  endsWith: (self, part) => part !== null && self.endsWith(toText(part)),
  indexOf: (self, part, from = 0) => self.indexOf(toText(part), toDouble(from)),
  lastIndexOf: (self, part, from = self.length) => self.lastIndexOf(toText(part), toDouble(from)),
  charAt: (self, index) => substring(self, index, toDouble(index) + 1),
  substring,
  concat: (self, other) => self + toText(other),
  repeat: (self, count) => {
    const times = Math.trunc(toDouble(count));
    allow(self.length * times);
    return self.repeat(times);
  },
  replace: (self, part, replacement) => self.replaceAll(toText(part), () => toText(replacement)),
  replaceAll: (self, pattern, replacement) => replaceMatches(self, toText(pattern), toText(replacement), Infinity),
  replaceFirst: (self, pattern, replacement) => replaceMatches(self, toText(pattern), toText(replacement), 1),
  matches: (self, pattern) => javaRegex(toText(pattern), { whole: true }).test(self),
  split: (self, pattern, limit = 0) => split(self, toText(pattern), toDouble(limit)),
  toCharArray: (self) => self.split(''),
  getBytes: (self) => Buffer.from(self),
  // A Java enum arrives as its name.
  name: (self) => self,
});

export const BOOLEAN_METHODS = methodTable<boolean>({
  ...OBJECT_METHODS,
  compareTo: compare,
  booleanValue: (self) => self,
});

const before = (self: Date, other: unknown) => compare(self, other) < 0;
const after = (self: Date, other: unknown) => compare(self, other) > 0;

export const DATE_METHODS = methodTable<Date>({
  ...OBJECT_METHODS,
  compareTo: compare,
  getTime: (self) => self.getTime(),
  toEpochMilli: (self) => self.getTime(),
  toInstant: (self) => self,
  before,
  after,
  isBefore: before,
  isAfter: after,
  isEqual: javaEquals,
});

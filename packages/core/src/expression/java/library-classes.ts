import { contains, javaEquals } from '../comparison.js';
import { toDouble } from '../numbers.js';
import { capitalize } from '../property-reader.js';
import { elementsOf, isCollection, sizeOf, toText } from '../values.js';
import { trim } from './scalar-methods.js';

const isEmpty = (value: unknown) => value == null || sizeOf(value) === 0;
const isNotEmpty = (value: unknown) => !isEmpty(value);
const isBlank = (value: unknown) => value == null || toText(value).trim() === '';
const isNotBlank = (value: unknown) => !isBlank(value);
const size = (value: unknown) => sizeOf(value) ?? 0;
const lower = (value: unknown) => (value == null ? null : toText(value).toLowerCase());
const equalsIgnoreCase = (a: unknown, b: unknown) => lower(a) === lower(b);
const defaultIfNull = (value: unknown, fallback: unknown = '') => value ?? fallback;
const defaultIfEmpty = (value: unknown, fallback: unknown) => (isEmpty(value) ? fallback : value);
const defaultIfBlank = (value: unknown, fallback: unknown) => (isBlank(value) ? fallback : value);
const differ = (a: unknown, b: unknown) => !javaEquals(a, b);

/** Java's variable arguments, which one array may stand for. */
export const varargs = (args: unknown[]) => (args.length === 1 && isCollection(args[0]) ? elementsOf(args[0]) : args);

/** A function of text that gives null for null. */
const onText =
  (work: (text: string, ...args: unknown[]) => unknown) =>
  (value: unknown, ...args: unknown[]) =>
    value == null ? null : work(toText(value), ...args);

/** A test of two texts that is false if either is null. */
const onTexts = (test: (text: string, part: string) => boolean) => (text: unknown, part: unknown) =>
  text != null && part != null && test(toText(text), toText(part));

const includes = onTexts((text, part) => text.includes(part));
const startsWith = onTexts((text, part) => text.startsWith(part));
const endsWith = onTexts((text, part) => text.endsWith(part));
const join = (items: unknown, separator: unknown = '') =>
  items == null
    ? null
    : elementsOf(items)
        .map((item) => toText(item ?? ''))
        .join(toText(separator ?? ''));
const splitOnAny = onText((text, separators = ' \t\r\n') =>
  text.split(new RegExp(`[${toText(separators ?? ' ').replace(/[\\\]^-]/g, '\\$&')}]`)).filter(Boolean),
);
const splitOn = (text: unknown, separator: unknown) => (text == null ? [] : toText(text).split(toText(separator)));

export const NULL_TESTS = {
  isNull: (value: unknown) => value == null,
  isNotNull: (value: unknown) => value != null,
  nonNull: (value: unknown) => value != null,
};

const StringUtils = {
  ...NULL_TESTS,
  EMPTY: '',
  SPACE: ' ',
  isEmpty,
  isNotEmpty,
  isBlank,
  isNotBlank,
  hasText: isNotBlank,
  hasLength: isNotEmpty,
  isAnyBlank: (...args: unknown[]) => varargs(args).some(isBlank),
  isAnyEmpty: (...args: unknown[]) => varargs(args).some(isEmpty),
  isAllBlank: (...args: unknown[]) => varargs(args).every(isBlank),
  isAllEmpty: (...args: unknown[]) => varargs(args).every(isEmpty),
  isNoneBlank: (...args: unknown[]) => !varargs(args).some(isBlank),
  isNoneEmpty: (...args: unknown[]) => !varargs(args).some(isEmpty),
  isNumeric: (value: unknown) => value != null && /^\p{Nd}+$/u.test(toText(value)),
  length: size,
  equals: javaEquals,
  equalsIgnoreCase,
  equalsAny: (value: unknown, ...args: unknown[]) => contains(varargs(args), value),
  equalsAnyIgnoreCase: (value: unknown, ...args: unknown[]) =>
    varargs(args).some((arg) => equalsIgnoreCase(value, arg)),
  contains: includes,
  containsIgnoreCase: (text: unknown, part: unknown) => includes(lower(text), lower(part)),
  startsWith,
  endsWith,
  startsWithIgnoreCase: (text: unknown, part: unknown) => startsWith(lower(text), lower(part)),
  endsWithIgnoreCase: (text: unknown, part: unknown) => endsWith(lower(text), lower(part)),
  indexOf: (text: unknown, part: unknown) => (includes(text, part) ? toText(text).indexOf(toText(part)) : -1),
  trim: onText(trim),
  strip: onText((text) => text.trim()),
  trimWhitespace: onText((text) => text.trim()),
  trimToEmpty: (value: unknown) => trim(toText(value ?? '')),
  trimToNull: onText((text) => trim(text) || null),
  upperCase: onText((text) => text.toUpperCase()),
  lowerCase: lower,
  capitalize: onText(capitalize),
  defaultString: defaultIfNull,
  defaultIfEmpty,
  defaultIfBlank,
  substring: onText((text, from, to = text.length) => text.slice(toDouble(from), toDouble(to))),
  substringBefore: onText((text, part) => text.split(toText(part))[0] ?? ''),
  substringAfter: onText((text, part) => text.split(toText(part)).slice(1).join(toText(part))),
  replace: onText((text, part, by) => (isEmpty(part) || by == null ? text : text.split(toText(part)).join(toText(by)))),
  split: splitOnAny,
  join: (...args: unknown[]) => (args[0] == null || isCollection(args[0]) ? join(args[0], args[1]) : join(args)),
  commaDelimitedListToStringArray: (text: unknown) => (isEmpty(text) ? [] : splitOn(text, ',')),
};

const StrUtil = {
  ...StringUtils,
  hasBlank: StringUtils.isAnyBlank,
  hasEmpty: StringUtils.isAnyEmpty,
  isAllNotBlank: StringUtils.isNoneBlank,
  isAllNotEmpty: StringUtils.isNoneEmpty,
  startWith: startsWith,
  endWith: endsWith,
  nullToEmpty: (value: unknown) => value ?? '',
  nullToDefault: defaultIfNull,
  emptyToDefault: defaultIfEmpty,
  blankToDefault: defaultIfBlank,
  split: splitOn,
  join: (separator: unknown, ...args: unknown[]) => join(varargs(args), separator),
};

const CollectionUtils = {
  isEmpty,
  isNotEmpty,
  size,
  getLength: size,
  length: size,
  sizeIsEmpty: isEmpty,
  contains,
  containsAny: (items: unknown, ...args: unknown[]) => varargs(args).some((item) => contains(items, item)),
  containsAll: (items: unknown, others: unknown) => elementsOf(others).every((item) => contains(items, item)),
  emptyIfNull: (items: unknown) => items ?? [],
  join,
};

const ObjectUtils = {
  ...NULL_TESTS,
  isEmpty,
  isNotEmpty,
  equals: javaEquals,
  equal: javaEquals,
  nullSafeEquals: javaEquals,
  notEqual: differ,
  defaultIfNull,
  firstNonNull: (...args: unknown[]) => varargs(args).find((arg) => arg != null),
  allNotNull: (...args: unknown[]) => varargs(args).every((arg) => arg != null),
  anyNotNull: (...args: unknown[]) => varargs(args).some((arg) => arg != null),
  allNull: (...args: unknown[]) => varargs(args).every((arg) => arg == null),
  anyNull: (...args: unknown[]) => varargs(args).some((arg) => arg == null),
};

const BooleanUtils = {
  isTrue: (value: unknown) => value === true,
  isFalse: (value: unknown) => value === false,
  isNotTrue: (value: unknown) => value !== true,
  isNotFalse: (value: unknown) => value !== false,
};

/** The utility classes of Apache Commons, Spring and Hutool, by simple name. Namesakes are merged. */
export const LIBRARY_CLASSES = {
  StringUtils,
  StrUtil,
  CharSequenceUtil: StrUtil,
  CollectionUtils,
  CollectionUtil: CollectionUtils,
  CollUtil: CollectionUtils,
  ArrayUtils: CollectionUtils,
  ArrayUtil: CollectionUtils,
  MapUtils: { isEmpty, isNotEmpty },
  MapUtil: { isEmpty, isNotEmpty },
  ObjectUtils,
  ObjectUtil: ObjectUtils,
  ObjUtil: ObjectUtils,
  BooleanUtils,
  BooleanUtil: BooleanUtils,
};

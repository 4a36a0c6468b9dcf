import { isUnknown, type Rules, unknownCall, type Value } from './values.js';

/** Gives undefined where it cannot tell. */
export type SqlFunction = (args: readonly Value[], rules: Rules) => Value | undefined;

const TEXT_TYPE =
  /^(?:TEXT|CITEXT|VARCHAR|CHARACTER VARYING|N?CHAR|CHARACTER|BINARY)(?: \( (\d+) \))?(?: CHAR(?:SET|ACTER SET) \w+)?$/;
const INTEGER_TYPE = /^(?:(?:SMALL|BIG)?INT[248]?|INTEGER|(?:UN)?SIGNED(?: INT(?:EGER)?)?)$/;
const NUMBER_TYPE = /^(?:NUMERIC|DECIMAL|REAL|FLOAT[48]?|DOUBLE(?: PRECISION)?)\b/;

/** A function that gives null for any null. */
export const strict =
  (apply: SqlFunction): SqlFunction =>
  (args, rules) =>
    args.includes(null) ? null : apply(args, rules);

const ofTexts = (apply: (...texts: string[]) => Value | undefined): SqlFunction =>
  strict((args) => (args.length === 0 || args.some(isUnknown) ? undefined : apply(...args.map(String))));

const ofNumbers = (apply: (...numbers: number[]) => number): SqlFunction =>
  strict((args) => {
    const result = args.every((arg) => typeof arg === 'number') ? apply(...args) : undefined;
    // The databases count fractions in decimal, and divide integers in ways of their own.
    return Number.isSafeInteger(result) ? result : undefined;
  });

const join: SqlFunction = strict((args) => {
  if (!args.some(isUnknown)) return args.join('');
  const parts = args.filter((arg) => arg !== '');
  if (parts.length === 1) return parts[0];
  const [only, ...others] = parts.filter((part) => typeof part !== 'string' || !/^%+$/.test(part));
  return isUnknown(only) && others.length === 0
    ? { ...unknownCall('||', parts), around: only.around ?? only.key }
    : undefined;
});

const coalesce: SqlFunction = (args) => {
  const rest = args.filter((arg) => arg !== null);
  const [first = null] = rest;
  return !isUnknown(first) || first.isPresent || rest.length === 1 ? first : unknownCall('COALESCE', rest);
};

const cast: SqlFunction = ([value = null, type], { dialect }) => {
  const name = String(type);
  if (value === null) return null;
  if (isUnknown(value)) return value.isPresent ? value : undefined;
  const text = TEXT_TYPE.exec(name);
  const isOneLetter = dialect === 'postgres' && /^N?CHAR(?:ACTER)?$/.test(name);
  if (text)
    return dialect === 'sqlite' ? String(value) : String(value).slice(0, isOneLetter ? 1 : Number(text[1] ?? Infinity));
  const isWhole = /^\d{1,15}$/.test(String(value)) || (/^-\d{1,15}$/.test(String(value)) && !name.startsWith('UN'));
  if (isWhole && (INTEGER_TYPE.test(name) || NUMBER_TYPE.test(name))) return Number(value);
  if (isWhole && /^BOOL(?:EAN)?$/.test(name)) return Number(Number(value) !== 0);
  // Elsewhere, a cast that fails gives null.
  return dialect === 'mysql' && !/^\d{4}-\d\d-\d\d/.test(String(value))
    ? undefined
    : { ...unknownCall('CAST', [value, name]), isPresent: true };
};

const trim = (start: boolean, end: boolean): SqlFunction =>
  ofTexts((text, characters = ' ') => {
    if (characters.length !== 1) return undefined;
    let [from, to] = [0, text.length];
    while (start && text[from] === characters) from++;
    while (end && to > from && text[to - 1] === characters) to--;
    return text.slice(from, to);
  });

const position: SqlFunction = strict(([text, part, from]) => {
  if (from !== undefined) return undefined;
  if (part === '' || (isUnknown(text) && isUnknown(part) && text.key === part.key)) return 1;
  return text === '' && typeof part === 'string' ? 0 : undefined;
});

const substring: SqlFunction = strict(([text, from, count = Infinity]) => {
  if (count === 0 || text === '') return '';
  if (typeof text !== 'string' || typeof from !== 'number' || typeof count !== 'number') return undefined;
  return from > 0 && count > 0 ? [...text].slice(from - 1, from - 1 + count).join('') : undefined;
});

const characterCount = ofTexts((text) => [...text].length);
const sizeOf = (array: Value | undefined): number | undefined => (isUnknown(array) ? array.items?.length : undefined);

export const FUNCTIONS: Readonly<Record<string, SqlFunction>> = {
  '||': join,
  CONCAT: (args, rules) => join(rules.dialect === 'mysql' ? args : args.filter((arg) => arg !== null), rules),
  CONCAT_WS: ([separator = null, ...args], rules) =>
    separator === null
      ? null
      : join(
          args.filter((arg) => arg !== null).flatMap((arg, i) => (i ? [separator, arg] : [arg])),
          rules,
        ),
  COALESCE: coalesce,
  IFNULL: coalesce,
  NVL: coalesce,
  CAST: cast,
  LOWER: ofTexts((text) => text.toLowerCase()),
  LCASE: ofTexts((text) => text.toLowerCase()),
  UPPER: ofTexts((text) => text.toUpperCase()),
  UCASE: ofTexts((text) => text.toUpperCase()),
  UNACCENT: ofTexts((text) => (/^[ -~]*$/.test(text) ? text : undefined)),
  TRIM: trim(true, true),
  BTRIM: trim(true, true),
  LTRIM: trim(true, false),
  RTRIM: trim(false, true),
  REPLACE: ofTexts((text, from = '', to = '') => (from === '' ? text : text.split(from).join(to))),
  LENGTH: (args, rules) =>
    rules.dialect === 'mysql'
      ? ofTexts((text) => new TextEncoder().encode(text).length)(args, rules)
      : characterCount(args, rules),
  CHAR_LENGTH: characterCount,
  CHARACTER_LENGTH: characterCount,
  SUBSTR: substring,
  SUBSTRING: substring,
  LEFT: ([text = null, count = null], rules) => substring([text, 1, count], rules),
  RIGHT: strict(([text, count]) => (count === 0 || text === '' ? '' : undefined)),
  INSTR: position,
  STRPOS: position,
  LOCATE: ([part = null, text = null, ...rest], rules) => position([text, part, ...rest], rules),
  STARTS_WITH: strict(([, start]) => (start === '' ? 1 : undefined)),
  FORMAT: (args, { dialect }) => (dialect === 'mysql' ? undefined : format(args)),
  PRINTF: (args) => format(args),
  '+': ofNumbers((a, b) => a + b),
  '-': ofNumbers((a, b) => a - b),
  '*': ofNumbers((a, b) => a * b),
  '/': ofNumbers((a, b) => a / b),
  '%': ofNumbers((a, b) => a % b),
  ABS: ofNumbers(Math.abs),
  GREATEST: (args, rules) => (args.includes(null) ? undefined : ofNumbers(Math.max)(args, rules)),
  LEAST: (args, rules) => (args.includes(null) ? undefined : ofNumbers(Math.min)(args, rules)),
  ARRAY: (items) => ({ ...unknownCall('ARRAY', items), items, isPresent: true }),
  CARDINALITY: strict(([array]) => sizeOf(array)),
  ARRAY_LENGTH: strict(([array, dimension]) =>
    dimension !== 1 ? undefined : sizeOf(array) === 0 ? null : sizeOf(array),
  ),
};

function format([template, ...args]: readonly Value[]): string | undefined {
  if (typeof template !== 'string' || args.some(isUnknown) || /%/.test(template.replace(/%[%s]/g, '')))
    return undefined;
  return template.replace(/%[%s]/g, (mark) => (mark === '%%' ? '%' : String(args.shift() ?? '')));
}

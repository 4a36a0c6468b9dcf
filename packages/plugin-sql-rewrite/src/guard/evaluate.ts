import { FUNCTIONS, type SqlFunction, strict } from './functions.js';
import { isFound, isLike, matchesAnything } from './patterns.js';
import type { Expression } from './read-condition.js';
import {
  boundValue,
  isUnknown,
  keyOf,
  orderOf,
  type Rules,
  truthOf,
  unknownCall,
  type Value,
  varies,
} from './values.js';

const not = (value: Value): Value => {
  const truth = truthOf(value);
  return truth === undefined ? unknownCall('NOT', [value]) : truth === null ? null : Number(!truth);
};

/** `decisive` settles it: true for OR, and false for AND. */
function combine(args: readonly Value[], decisive: boolean): Value {
  if (args.some((arg) => truthOf(arg) === decisive)) return Number(decisive);
  const open = args.filter((arg) => truthOf(arg) === undefined);
  if (open.length === 0) return args.includes(null) ? null : Number(!decisive);
  const keys = new Set(open.map(keyOf));
  if (open.some((arg) => varies(arg) && keys.has(`NOT(${keyOf(arg)})`))) return Number(decisive);
  // One part of an OR that may be true for every row makes the whole so.
  const mayWiden = decisive && open.some((arg) => !isUnknown(arg) || !(arg.varies || arg.isExcused));
  return { ...unknownCall(decisive ? 'OR' : 'AND', open), varies: !mayWiden && open.some(varies) };
}

const isSame = (a: Value, b: Value): boolean => varies(a) && keyOf(a) === keyOf(b);

/** `x = x` counts as true, though it leaves out the rows where `x` is null. */
const equal: SqlFunction = strict(([a = null, b = null], rules) => {
  if (isSame(a, b) || (rules.ignoresLinks && varies(a) && varies(b))) return 1;
  const order = a === null || b === null || isUnknown(a) || isUnknown(b) ? undefined : orderOf(a, b, rules);
  return order === undefined ? undefined : Number(order === 0);
});

const less: SqlFunction = strict(([a = null, b = null], rules) => {
  if (isSame(a, b) || (varies(a) && b === '')) return 0;
  const order = a === null || b === null || isUnknown(a) || isUnknown(b) ? undefined : orderOf(a, b, rules);
  return typeof order === 'number' ? Number(order < 0) : undefined;
});

const equalOrBothNull: SqlFunction = ([a = null, b = null], rules) => {
  if (a !== null && b !== null) return equal([a, b], rules);
  const other = a ?? b;
  return isUnknown(other) && !other.isPresent ? undefined : Number(other === null);
};

const matches = (operator: string): SqlFunction =>
  strict(([text = null, pattern = null, escaper]) => {
    const isLikeOperator = operator === 'LIKE' || operator === 'ILIKE';
    if (isUnknown(pattern))
      return isSame(text, pattern) || (isLikeOperator && pattern.around === keyOf(text)) ? 1 : undefined;
    if (typeof pattern !== 'string' || escaper === '%') return undefined;
    if (matchesAnything(operator, pattern)) return 1;
    if (typeof text !== 'string' || escaper !== undefined) return undefined;
    const result = isLikeOperator
      ? isLike(text, pattern)
      : operator === 'REGEXP' || operator === 'RLIKE'
        ? isFound(text, pattern)
        : undefined;
    return result === undefined ? undefined : Number(result);
  });

const choose: SqlFunction = (args) => {
  const open: Value[] = [];
  let last = args.length % 2 === 1 ? (args.at(-1) as Value) : null;
  for (let i = 0; i + 1 < args.length; i += 2) {
    const [test, result] = [args[i] as Value, args[i + 1] as Value];
    if (truthOf(test) === undefined) open.push(test, result);
    else if (truthOf(test)) {
      last = result;
      break;
    }
  }
  return open.every((value, i) => i % 2 === 0 || keyOf(value) === keyOf(last))
    ? last
    : unknownCall('CASE', [...open, last]);
};

const quantified =
  (isAny: boolean): SqlFunction =>
  ([operator, left = null, array], rules) => {
    if (array === null) return null;
    const items = isUnknown(array) ? array.items : undefined;
    return (
      items &&
      combine(
        items.map((item) => apply(String(operator), [left, item], rules)),
        isAny,
      )
    );
  };

const unequal: SqlFunction = (args, rules) => not(apply('=', args, { ...rules, ignoresLinks: false }));

const OPERATORS: Readonly<Record<string, SqlFunction>> = {
  OR: (args) => combine(args, true),
  AND: (args) => combine(args, false),
  XOR: strict((args) => (args.every((arg) => typeof arg === 'number') ? args.filter(Boolean).length % 2 : undefined)),
  'HAS A NAME': ([value = null]) => (isUnknown(value) ? { ...value, isExcused: true } : value),
  NOT: ([value = null]) => not(value),
  '=': equal,
  '==': equal,
  '<>': unequal,
  '!=': unequal,
  '<=>': equalOrBothNull,
  '<': less,
  '>': (args, rules) => apply('<', args.toReversed(), rules),
  '>=': (args, rules) => not(apply('<', args, rules)),
  '<=': (args, rules) => not(apply('<', args.toReversed(), rules)),
  ...Object.fromEntries(['LIKE', 'ILIKE', 'GLOB', 'SIMILAR', 'REGEXP', 'RLIKE'].map((name) => [name, matches(name)])),
  REGEXP_LIKE: matches('REGEXP'),
  ANY: quantified(true),
  ALL: quantified(false),
  CASE: choose,
  IF: choose,
  IIF: choose,
  ISNULL: ([value = null], rules) => apply('<=>', [value, null], rules),
  NULLIF: ([a = null, b = null], rules) => choose([apply('=', [a, b], rules), null, a], rules),
};

function apply(name: string, args: readonly Value[], rules: Rules): Value {
  const result = (OPERATORS[name] ?? FUNCTIONS[name])?.(args, rules);
  return result === undefined ? unknownCall(name, args) : result;
}

/** Works out as much of an expression as the bound values settle. */
export function evaluate(expression: Expression, values: readonly unknown[], rules: Rules): Value {
  if (expression.kind === 'fixed') return expression.value;
  if (expression.kind === 'bound') return boundValue(values[expression.index], `?${expression.index}`);
  return apply(
    expression.name,
    expression.args.map((arg) => evaluate(arg, values, rules)),
    rules,
  );
}

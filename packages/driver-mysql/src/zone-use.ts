import { codeTokens, mysqlSyntax } from '@tybatis/sql';
import { sqlPlan } from './sql-plan.js';

/** A placeholder or a literal, and what it meets. */
export interface Operand {
  /** The index of a placeholder, or the literal. */
  readonly source: number | { readonly value: string | number };
  /** The column that it is written to or compared with: its name, or its place in an INSERT that names none. */
  readonly column: string | number | undefined;
  /** The function of which it is the first argument. */
  readonly argumentOf: string | undefined;
}

/** What a statement does that could depend on the session's zone. All names are in lower case. */
export interface ZoneUse {
  readonly words: ReadonlySet<string>;
  readonly operands: readonly Operand[];
  /** Names whose wall clock is worked with, as in `date(joined)`. */
  readonly computed: ReadonlySet<string>;
  /** Pairs of names that are compared, or of which one is assigned to the other. */
  readonly pairs: readonly (readonly [string, string])[];
  /** Names that are turned into or from seconds since 1970, with the function. */
  readonly converted: ReadonlyMap<string, string>;
  readonly readsClock: boolean;
}

const CLOCKS = /^(?:now|sysdate|cur(?:date|time)|current_(?:date|time|timestamp)|localtime(?:stamp)?)$/;
const COMPARISONS = ['=', '<>', '!=', '<', '<=', '>', '>=', '<=>', 'between'];
const ARITHMETIC = ['+', '-', '*', '/', '%', '||', 'div', 'like', 'regexp', 'rlike'];
export const EPOCH_FUNCTIONS = ['unix_timestamp', 'from_unixtime'];
/** Before a parenthesis, these hand a moment on as it is. */
const PASSING = new Set(
  `min max coalesce ifnull nullif if greatest least any_value lag lead first_value last_value values value row in
   where and or not on using select distinct from join by when then else having set between`.split(/\s+/),
);
/** What these give does not depend on the zone. */
const ABSORBING = ['count', 'isnull', 'over', 'as', 'exists', 'unix_timestamp'];

export function zoneUse(sql: string): ZoneUse {
  const tokens = codeTokens(sql, mysqlSyntax);
  const words = tokens.map(({ text }) => text.replaceAll('`', '').toLowerCase());
  const word = (at: number): string => words[at] ?? '';
  const isName = (at: number): boolean => tokens[at]?.kind === 'word' || tokens[at]?.kind === 'quotedIdentifier';
  const startOf = (at: number): number => (word(at - 1) === '.' ? startOf(at - 2) : at);
  const endOf = (at: number): number => (word(at + 1) === '.' ? endOf(at + 2) : at);
  const nameAt = (at: number): string | undefined => (isName(at) && word(at + 1) !== '(' ? word(at) : undefined);
  const { insert } = sqlPlan(sql);
  const rowsAt = insert?.rows ? words.findIndex((each) => each === 'values' || each === 'value') : -1;

  const operands: Operand[] = [];
  const computed = new Set<string>();
  const pairs: [string, string][] = [];
  const converted = new Map<string, string>();
  const open: { at: number; item: number; computes: boolean }[] = [];
  let isInRows = false;
  let placeholders = 0;

  function columnOf(at: number): string | number | undefined {
    const [list] = open;
    const isItem = list && ['(', ','].includes(word(at - 1)) && [',', ')'].includes(word(at + 1));
    if (isItem && isInRows && open.length === 1) return insert?.columns?.[list.item] ?? list.item;
    if (isItem && word(list.at - 1) === 'in') return nameAt(list.at - (word(list.at - 2) === 'not' ? 3 : 2));
    if (COMPARISONS.includes(word(at - 1))) return nameAt(at - 2);
    return word(at - 1) === 'and' && word(at - 3) === 'between' ? nameAt(at - 4) : undefined;
  }

  for (const [at, { kind, text }] of tokens.entries()) {
    if (open.length === 0 && isName(at) && word(at) !== 'row') isInRows = at === rowsAt;
    const before = word(startOf(at) - 1);
    const argumentOf = before === '(' ? word(startOf(at) - 2) : undefined;
    if (text === '(') {
      const isColumnList = insert !== undefined && words.indexOf('(') === at && word(at - 2) !== '=';
      const stops = isColumnList || word(at + 1) === 'select' || ABSORBING.includes(before);
      const computes = !stops && ((isName(at - 1) && !PASSING.has(word(at - 1))) || open[0]?.computes === true);
      open.unshift({ at, item: 0, computes });
    } else if (text === ')') open.shift();
    else if (text === ',' && open[0]) open[0].item++;
    else if (kind === 'placeholder') operands.push({ source: placeholders++, column: columnOf(at), argumentOf });
    else if (kind === 'string' && /^.\d{4}-/.test(text)) {
      operands.push({ source: { value: text.slice(1, -1) }, column: columnOf(at), argumentOf });
    } else if (kind === 'number' && argumentOf === 'from_unixtime') {
      operands.push({ source: { value: Number(text) }, column: undefined, argumentOf });
    } else if (nameAt(at) && word(at + 1) !== '.') {
      const after = word(at + 1);
      const isTested = [...COMPARISONS, 'is', 'in'].includes(after) || COMPARISONS.includes(before);
      const isOperand = ARITHMETIC.includes(after) || (ARITHMETIC.includes(before) && word(at) !== 'from');
      if (isOperand || (open[0]?.computes && !isTested)) computed.add(word(at));
      if (argumentOf && EPOCH_FUNCTIONS.includes(argumentOf) && [')', ','].includes(after)) {
        converted.set(word(at), argumentOf);
      }
      const other = COMPARISONS.includes(after) && nameAt(endOf(at + 2));
      if (other) pairs.push([word(at), other], [other, word(at)]);
    }
  }
  const names = new Set(words.filter((_, at) => isName(at)));
  const readsClock = [...names].some((name) => CLOCKS.test(name));
  return { words: names, operands, computed, pairs, converted, readsClock };
}
